# A synthetic lease with 5,180 exclusion zones, for 54 turbines of 15 MW
# The site is invented, and sized like Hollandse Kust (West) VI. That site's wind (table B.2), the spacing and
# the stages (table 6.6) are from R. C. Dunn, MSc thesis, UC San Diego, 2023.
format_version: 1
name: synthetic-lease
turbine: iea-15mw
wind: {file: wind.csv, interpolation: linear, turbulence_intensity: 0.06}
site: {file: site.geojson}
layout: {count: 54}
wake: {model: bastankhah2014, k: 0.0324555, superposition: ambient-rss}
constraints: {min_spacing: 1.8}  # rotor diameters
optimize:
  stages:
    - {wec: 4, relax: 250}
    - {wec: 4, relax: 25}
    - {wec: 4, relax: 0}
    - {wec: 1, relax: 0}
