# The 3.35 MW turbine of IEA Wind Task 37's case study 1: cubic power from 4 to 9.8 m/s, CT = 8/9.
# Source: github.com/byuflowlab/iea37-wflo-casestudies.
format_version: 1
name: iea-3.35mw
diameter: 130
hub_height: 110
table: iea-3.35mw.csv
interpolation: cubic
