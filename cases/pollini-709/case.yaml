# How many turbines, and where: 64 to 256 of 3.37 MW on 709 grid points in a circle
# Source: N. Pollini, Topology optimization of wind farm layouts, section 4.2. Its rose and wake are those of
# IEA Wind Task 37. The given layout is not the paper's: it is every second node of the grid, both ways.
format_version: 1
name: pollini-709
turbine: {diameter: 130, hub_height: 110, table: turbine.csv, interpolation: cubic}
wind: {file: wind.csv, turbulence_intensity: 0.075}
site:
  circle: {center: [0, 0], radius: 3000}
layout: {file: layout.csv}
wake: {model: iea37, superposition: ambient-rss}
constraints: {min_spacing: 2}  # rotor diameters
optimize:
  topology: {step: 200, origin: [-3000, -3000], min_count: 64, max_count: 256}
