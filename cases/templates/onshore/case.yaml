# yaml-language-server: $schema=case.schema.json
# A wind farm on land. All its data are synthetic: replace them with yours, one by one.
# Lengths are in metres, with x east and y north. Paths are relative to this file.
format_version: 1
name: Hill Farm

# For a turbine of your own, give its diameter and a table of wind_speed, power_kw and ct.
turbine:
  file: iea-3.35mw
  hub_height: 110
  sound_power: sound.csv        # in dB(A), by wind speed and octave band

wind:
  file: wind.csv                # Weibull sectors; a measured series or a WAsP .tab serves too
  height: 100                   # where these speeds hold
  shear: 0.2                    # the power law's exponent, which takes them to the hub
  turbulence_intensity: 0.1
  north: grid                   # write geographic for directions from a mast or a reanalysis

site:
  file: boundary.csv            # the corners in order; GeoJSON, a Shapefile or KML serves too
  crs: EPSG:25832               # places the site on the globe, for the sun's path

layout: {count: 6}              # or {file: layout.csv}, to improve on a layout of yours
constraints: {min_spacing: 3}   # rotor diameters
wake: {preset: niayifar2016}    # validated against measured farms; it follows the turbulence
losses: {availability: 3%, electrical: 2%}

# Every layout must keep these limits.
receptors: {file: houses.csv}
noise: {limit: 40}              # dB(A) at each house
flicker: {hours_per_year: 30, minutes_per_day: 30}
suitability: {class: IIA}       # the turbine's class, after IEC 61400-1
