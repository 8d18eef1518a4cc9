# Hub heights on Lillgrund's layout with NREL 5 MW turbines, from 83 to 150 m (Dunn 2023, ch. 6.3)
# Sources: the layout (UTM zone 33) is from the Lillgrund example of PyWake 2.6.20, the wind from table B.1 of Dunn 2023.
# Dunn lists no speeds. These six are evenly spaced from 4 to 25 m/s, and include the 12.4 m/s of his figure 6.5.
format_version: 1
name: lillgrund-heights
turbine: nrel-5mw
wind: {file: wind.csv, interpolation: linear, turbulence_intensity: 0.06, directions: 12, speeds: [4, 8.2, 12.4, 16.6, 20.8, 25]}
layout: {file: layout.csv}
wake: {model: bastankhah2014, k: 0.0324555, superposition: ambient-rss}
optimize: {variables: [hub_height], tip_clearance: 20, max_hub_height: 150}
