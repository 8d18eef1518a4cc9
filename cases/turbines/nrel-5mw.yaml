# The NREL 5 MW reference turbine, with its nominal diameter (FLORIS has 125.88 m).
# Source of the table: nrel_5MW.yaml in the turbine library of FLORIS 4.7.
format_version: 1
name: nrel-5mw
diameter: 126
hub_height: 90
table: nrel-5mw.csv
