# Lillgrund: 48 Siemens SWT-2.3-93 turbines, closely spaced, in the Øresund
# Source of the layout (UTM zone 33), the turbine and the wind: the Lillgrund example of PyWake 2.6.20.
format_version: 1
name: lillgrund
turbine: {name: SWT-2.3-93, diameter: 93, hub_height: 65, table: swt-2.3-93.csv}
wind: {file: wind.csv, interpolation: linear, turbulence_intensity: 0.1}
layout: {file: layout.csv}
wake: {model: bastankhah2014, k: 0.0324555, superposition: ambient-rss}
constraints: {min_spacing: 2}  # rotor diameters
site:
  include:
    -  # the convex hull of the turbines, not the concession
      - [359338, 6152606]
      - [359071, 6152758]
      - [358805, 6152910]
      - [358805, 6154712]
      - [359071, 6155010]
      - [359338, 6155309]
      - [360390, 6155136]
      - [360670, 6154999]
      - [361203, 6154695]
      - [361469, 6154543]
      - [361203, 6154244]
      - [360404, 6153349]
      - [359871, 6152753]
