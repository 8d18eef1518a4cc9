# Horns Rev 1: 80 Vestas V80 turbines in the Danish North Sea
# Source of the layout (UTM zone 32), the turbine and the wind: the Horns Rev 1 example of PyWake 2.6.20.
format_version: 1
name: horns-rev-1
turbine: {name: V80, diameter: 80, hub_height: 70, table: v80.csv}
wind: {file: wind.csv, turbulence_intensity: 0.1, directions: 360, interpolation: nearest}
layout: {file: layout.csv}
wake: {model: bastankhah2014, k: 0.0324555, superposition: ambient-rss}
constraints: {min_spacing: 2}  # rotor diameters
site:
  include:
    -  # the convex hull of the turbines, not the concession
      - [424452, 6147556]
      - [424315, 6148668]
      - [424042, 6150891]
      - [423974, 6151447]
      - [429014, 6151447]
      - [429151, 6150335]
      - [429424, 6148112]
      - [429492, 6147556]
