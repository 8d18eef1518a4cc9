# The IEA Wind 10 MW reference turbine, as tabulated for the 740-10-MW reference plants.
# Source: Kainz et al. 2024, github.com/IEAWindTask37/IEA-Wind-740-10-ROWP.
format_version: 1
name: iea-10mw
diameter: 198
hub_height: 119
table: iea-10mw.csv
