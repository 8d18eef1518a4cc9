"""Makes the euro, `EUR`, known to OpenMDAO. Import this before declaring a variable in euros."""

from openmdao.utils.units import add_unit, valid_units

EUR = "EUR"

if not valid_units(EUR):
    add_unit(EUR, "USD")
