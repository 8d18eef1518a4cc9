# Wake steering on Lillgrund's layout with NREL 5 MW turbines: 3,456 yaw angles (Dunn 2023, ch. 6.4)
# Sources: the layout (UTM zone 33) is from the Lillgrund example of PyWake 2.6.20, the wind from table B.1 of Dunn 2023.
# Dunn lists no speeds. These six are evenly spaced from 4 to 25 m/s, and include the 12.4 m/s of his figure 6.5.
format_version: 1
name: lillgrund-yaw
turbine: nrel-5mw
wind: {file: wind.csv, interpolation: linear, turbulence_intensity: 0.06, directions: 12, speeds: [4, 8.2, 12.4, 16.6, 20.8, 25]}
layout: {file: layout.csv}
wake: {model: bastankhah2016, superposition: ambient-rss}
optimize: {variables: [yaw], yaw_bounds: [-30, 30]}
