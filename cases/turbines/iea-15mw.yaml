# The IEA Wind 15 MW reference turbine, with its nominal diameter (FLORIS has 242.24 m).
# Source of the table: iea_15MW.yaml in the turbine library of FLORIS 4.7.
format_version: 1
name: iea-15mw
diameter: 240
hub_height: 150
table: iea-15mw.csv
