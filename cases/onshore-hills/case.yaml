# Synthetic hills with 20 houses: 15 turbines under limits on noise, flicker and turbulence
# The ground, the wind, the roads, the houses and the sound power are all invented.
format_version: 1
name: onshore-hills
turbine: {file: nrel-5mw, hub_height: 110, sound_power: sound.csv}
wind: {grid: wind.csv}  # at the hubs' height, with local turbulence, inflow and turning
terrain: {file: terrain.asc}
layout: {count: 15}
wake: {preset: niayifar2016, terrain: follow}
constraints: {min_spacing: 2}  # rotor diameters
receptors: {file: houses.csv}
noise: {limit: 40}
flicker: {hours_per_year: 30, minutes_per_day: 30}
suitability: {class: IIA}
site:
  crs: EPSG:25832
  ground_radius: 20
  layers:
    - {file: roads.geojson, role: exclude, setback: 150}
  include:
    - [[540000, 5620000], [543600, 5620000], [543600, 5622500], [543000, 5623000], [540400, 5623000], [540000, 5622400]]
