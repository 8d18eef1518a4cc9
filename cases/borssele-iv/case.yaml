# Borssele IV as a constraint tree: three parcels and a wreck, for 37 turbines of 10 MW
# The parcels' corners are the tender's (Netherlands Enterprise Agency, 2016). They and the wreck are as
# published by E. Quaeghebeur, github.com/equaeghe/wflopg. The wind is that of the IEA Wind 740-10-MW
# reference plants (Kainz et al. 2024). The turbine, the count and the spacing are ours.
format_version: 1
name: borssele-iv
turbine: iea-10mw
wind: {file: wind.csv, interpolation: linear, turbulence_intensity: 0.07}
layout: {count: 37}
wake: {model: bastankhah2014, k: 0.0324555, superposition: ambient-rss}
constraints: {min_spacing: 4}  # rotor diameters
site:
  crs: EPSG:25831
  tree:
    - rotor_constraint: true  # parcel IVa
      polygon:
        - [489907.4, 5734297.1]
        - [491506.1, 5733381.0]
        - [494277.3, 5732475.8]
        - [495068.1, 5732104.1]
        - [486719.0, 5730022.2]
        - [484178.5, 5732482.8]
    - rotor_constraint: true  # parcel IVb
      polygon:
        - [496277.2, 5731380.0]
        - [491497.3, 5725394.1]
        - [487565.3, 5729202.5]
      exclusions:
        - circle: {center: [492043.80, 5728217.48], radius: 100}  # a wreck
    - rotor_constraint: true  # parcel IVc
      polygon:
        - [500129.9, 5737534.4]
        - [496541.5, 5733070.9]
        - [494865.6, 5733855.9]
        - [492148.1, 5734736.7]
        - [491861.6, 5734915.9]
