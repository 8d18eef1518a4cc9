"""What a `WindResource` is made from: roses, series with their times, and tables of turbulence."""
