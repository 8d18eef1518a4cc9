# IEA Wind Task 37 case study 1: 64 turbines of 3.35 MW in a circle
# Source of all figures: IEA Wind Task 37, github.com/byuflowlab/iea37-wflo-casestudies.
format_version: 1
name: iea37-64
turbine: iea-3.35mw
wind: {file: wind.csv, turbulence_intensity: 0.075}
site:
  circle: {center: [0, 0], radius: 3000}
layout: {file: layout.csv}
wake: {model: iea37, superposition: ambient-rss}
constraints: {min_spacing: 2}  # rotor diameters
