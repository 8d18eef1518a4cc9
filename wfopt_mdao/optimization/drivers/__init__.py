"""OpenMDAO drivers for SLSQP, IPOPT and SNOPT, behind one set of options."""
