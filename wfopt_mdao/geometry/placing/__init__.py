"""Where turbines may stand on a case's exact site, and legal places to start from."""
