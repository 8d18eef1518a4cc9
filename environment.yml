# With pyOptSparse and IPOPT. `micromamba create -f environment.yml`, and then `pip install .` in it.
name: wfopt
channels: [conda-forge]
dependencies: [python=3.13, pyoptsparse, ipopt, cyipopt, pip]
