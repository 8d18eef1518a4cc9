# A synthetic bid: 60 turbines of 15 MW among 300 neighbours, with hourly prices and an export limit
# The site, the depths, the neighbours, the wind, the prices, the losses and the uncertainties are all invented.
format_version: 1
name: offshore-cluster
turbine: iea-15mw
wind: {file: wind.csv.gz, height: 150, shear: 0.1, turbulence_intensity: 0.06, north: grid}
terrain: {file: depths.asc, values: depth}
layout: {count: 60}
fixed:
  West: {file: west.csv, turbine: iea-10mw}
  South: {file: south.csv, turbine: iea-15mw}
  East: {file: east.csv, turbine: nrel-5mw}
wake: {preset: nygaard2022}
constraints: {min_spacing: 3}  # rotor diameters
suitability: {class: IC, mean_speed: 11}  # the supplier allows a higher mean than class I
losses: {availability: 4%, blade_degradation: 0.5%, high_wind_hysteresis: 0.3%}
uncertainty:
  wind_speed: {measurement: 2%, long_term: 2.5%, vertical: 0.5%, horizontal: 0.5%}
  energy: {wakes: models, power_curve: 1.5%, other_losses: 1%}
  annual_variability: 4%
market: {prices: prices.csv.gz, export_limit_mw: 780}
economics:  # every price but the crossing's is a default, in euros of 2016
  cables:
    substations: [[406500, 6045000]]
    within_site: true
    max_feeders: 12
    crossings: {lines: [[409000, 6039000], [410500, 6052000]], price: 500000}  # a pipeline
optimize: {objective: npv}
site:
  crs: EPSG:25832
  include:
    - [[400000, 6040000], [412000, 6040000], [413000, 6046000], [411500, 6051000], [404000, 6051000], [400000, 6048000]]
