"""OpenMDAO drivers for SLSQP, IPOPT, SNOPT and MMA, behind one set of options."""
