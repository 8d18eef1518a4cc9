# The irregular IEA Wind 740-10-MW reference plant: 74 turbines of 10 MW at Borssele, as published
# The layout, the boundary, the wind and the settings are from Kainz et al. 2024,
# github.com/IEAWindTask37/IEA-Wind-740-10-ROWP, under the Apache License 2.0 (apache.org/licenses/LICENSE-2.0).
# We rounded the positions to a millimetre.
format_version: 1
name: iea740
turbine: {file: iea-10mw, outside_table: hold}  # the published AEP counts 387 kW below cut-in
wind: {file: wind.csv, interpolation: linear}
layout: {file: layout.csv}
wake: {model: jensen, k: 0.05}
constraints: {min_spacing: 2}  # rotor diameters
site:
  include:
    -
      - [484178.55, 5732482.8]
      - [500129.9, 5737534.4]
      - [497318.1, 5731880.24]
      - [503163.37, 5729155.3]
      - [501266.5, 5715990.05]
      - [488951.0, 5727940.0]
