# Least cost of energy at Borssele IV: 37 turbines, cables, monopiles and two forbidden corridors
# The second challenge of Cirillo (2018), chapter 7, on public data. The parcels' corners are the tender's
# (Netherlands Enterprise Agency, 2016); they and the wreck are as in github.com/equaeghe/wflopg.
# The wind, the substation and the depths are from the IEA Wind 740-10-MW reference plants (Kainz et al. 2024,
# github.com/IEAWindTask37/IEA-Wind-740-10-ROWP), under the Apache License 2.0 (apache.org/licenses/LICENSE-2.0).
# We changed the depths: they are averaged over cells of 200 m. The first layout, a square grid, is ours.
format_version: 1
name: borssele-lcoe
turbine: iea-10mw
wind: {file: wind.csv, interpolation: linear, turbulence_intensity: 0.07}
terrain: {file: depths.asc, values: depth}
layout: {file: layout.csv}
wake: {model: bastankhah2014, k: 0.0324555, superposition: ambient-rss}
constraints: {min_spacing: 4}  # rotor diameters
economics:  # every price is a default: see docs/reference/prices.md
  cables:
    substations: [[497620.7, 5730622.0]]
    zones: [exclusions]  # cables may cross the corridors, but not the wreck
optimize: {objective: lcoe}
site:
  crs: EPSG:25831
  exclude:
    - {circle: {center: [492043.80, 5728217.48], radius: 100}}  # a wreck
  include:  # the corridors between the parcels hold older cables and pipelines
    -  # parcel IVa
      - [489907.4, 5734297.1]
      - [491506.1, 5733381.0]
      - [494277.3, 5732475.8]
      - [495068.1, 5732104.1]
      - [486719.0, 5730022.2]
      - [484178.5, 5732482.8]
    -  # parcel IVb
      - [496277.2, 5731380.0]
      - [491497.3, 5725394.1]
      - [487565.3, 5729202.5]
    -  # parcel IVc
      - [500129.9, 5737534.4]
      - [496541.5, 5733070.9]
      - [494865.6, 5733855.9]
      - [492148.1, 5734736.7]
      - [491861.6, 5734915.9]
