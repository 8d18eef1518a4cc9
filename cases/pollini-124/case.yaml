# How many turbines, and where: 16 to 64 of 3.37 MW on 124 grid points in a circle
# Source: N. Pollini, Topology optimization of wind farm layouts, section 4.1. Its rose and wake are those of
# IEA Wind Task 37. The given layout is not the paper's: it is every second node of the grid, both ways.
format_version: 1
name: pollini-124
turbine: {diameter: 130, hub_height: 110, table: turbine.csv, interpolation: cubic}
wind: {file: wind.csv, turbulence_intensity: 0.075}
site:
  circle: {center: [0, 0], radius: 1300}
layout: {file: layout.csv}
wake: {model: iea37, superposition: ambient-rss}
constraints: {min_spacing: 2}  # rotor diameters
optimize:
  topology: {step: 200, origin: [-1300, -1300], min_count: 16, max_count: 64}
