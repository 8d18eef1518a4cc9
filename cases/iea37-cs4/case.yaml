# IEA Wind Task 37 case study 4: 81 turbines of 10 MW on five parcels of Borssele
# Source of all figures: IEA Wind Task 37, github.com/byuflowlab/iea37-wflo-casestudies.
format_version: 1
name: iea37-cs4
# The case study's own cubic curve with CT = 8/9, not the table of iea-10mw.
turbine: {name: iea37-10mw, diameter: 198, hub_height: 119, table: turbine.csv, interpolation: cubic}
# Each probability is the direction's frequency times the speed's.
wind: {file: wind.csv, turbulence_intensity: 0.075}
layout: {file: layout.csv}
wake: {model: iea37, superposition: ambient-rss}
constraints: {min_spacing: 2}  # rotor diameters
site:
  include:
    -  # parcel IIIa
      - [10363.8, 6490.3]
      - [9449.7, 1602.2]
      - [9387, 1056.6]
      - [9365.1, 625.5]
      - [9360.8, 360.2]
      - [9361.5, 126.9]
      - [9361.3, 137.1]
      - [7997.6, 1457.9]
      - [6098.3, 3297.5]
      - [8450.3, 6455.3]
      - [8505.4, 6422.3]
      - [9133, 6127.4]
      - [9332.8, 6072.6]
      - [9544.2, 6087.1]
      - [9739, 6171.2]
      - [9894.9, 6316.9]
      - [10071.8, 6552.5]
      - [10106.9, 6611.1]
    -  # parcel IIIb
      - [5588.4, 3791.3]
      - [4670.7, 4680.2]
      - [7274.9, 7940.8]
      - [7369.9, 7896.2]
      - [7455.1, 7784.3]
      - [7606.5, 7713]
      - [7638.9, 7708.4]
      - [8297.1, 7398.9]
    -  # parcel IVa
      - [3267.1, 10100.6]
      - [4164.1, 9586.6]
      - [5749.8, 9068.6]
      - [6054.7, 8925.3]
      - [1468.5, 7781.7]
      - [107.4, 9100]
    -  # parcel IVb
      - [6764.9, 8399.7]
      - [4176.8, 5158.6]
      - [2047.8, 7220.7]
    -  # parcel IVc
      - [8953.7, 11901.5]
      - [7048.3, 9531.5]
      - [6127.7, 9962.7]
      - [4578.1, 10464.9]
      - [4524.1, 10498.7]
