"""Makes the euro, `EUR`, known to OpenMDAO. Import this before declaring a variable in euros."""

from openmdao.utils.units import add_unit, valid_units

from wfopt_mdao.plant.prices import EUR_PER_USD

EUR = "EUR"

if not valid_units(EUR):
    add_unit(EUR, f"USD/{EUR_PER_USD}")  # OpenMDAO's only money is the dollar
