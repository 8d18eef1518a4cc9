# yaml-language-server: $schema=case.schema.json
# A wind farm at sea. All its data are synthetic: replace them with yours, one by one.
# Lengths are in metres, with x east and y north. Paths are relative to this file.
format_version: 1
name: Sand Bank

# For a turbine of your own, give its diameter, its hub_height and a table of wind_speed, power_kw and ct.
turbine: iea-15mw

wind:
  file: wind.csv                # Weibull sectors; a measured series or ERA5 serves too
  height: 150                   # where these speeds hold
  shear: 0.1                    # the power law's exponent
  turbulence_intensity: 0.06
  north: grid                   # write geographic for directions from a mast or a reanalysis

site:
  file: boundary.csv            # the corners in order; GeoJSON, a Shapefile or KML serves too
  crs: EPSG:25831

layout: {count: 20}             # or {file: layout.csv}, to improve on a layout of yours
constraints: {min_spacing: 4}   # rotor diameters
suitability: {class: IB}        # the turbine's class, after IEC 61400-1
wake: {preset: niayifar2016}    # validated against measured farms; among other farms, write nygaard2022
losses: {availability: 4%, blade_degradation: 0.5%}

# What you leave out is a public example's price, in euros of 2016. Give your own quotes.
economics:
  depth: 30                     # or a section terrain, with a file of depths
  finance: {interest: 6%, lifetime: 25}
  transmission: {distance: 40000}
  cables:
    substations: [[503500, 5903000]]
    within_site: true
market: {prices: 85}            # EUR/MWh; or a file of hourly prices, where the wind is a series

optimize: {objective: lcoe}     # or aep, revenue or npv
