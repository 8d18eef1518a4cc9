"""What a study is about: turbine, wind, site and case. Frozen, and validated when made."""
