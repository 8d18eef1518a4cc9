# Synthetic. The folder `run` holds this case's files from a run that was interrupted.
name: Stored run
turbine: iea-3.35mw
wind: {file: wind.csv}
site: {include: [[[-400, -40], [400, -40], [400, 40], [-400, 40]]]}
layout: {file: start.csv}
wake: {model: bastankhah2016}
optimize: {variables: [position, hub_height, yaw], max_hub_height: 130, stages: [{wec: 2, relax: 0}]}
