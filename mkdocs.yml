site_name: wfopt_mdao
site_description: Wind farm design with OpenMDAO components and analytic derivatives
use_directory_urls: false
strict: true
exclude_docs: |
  *.py
  __pycache__/
validation: {omitted_files: warn, absolute_links: warn, unrecognized_links: warn, anchors: warn}
theme: {name: readthedocs, highlightjs: false, navigation_depth: 2}  # so the site needs no network
extra_css: [tables.css]
markdown_extensions:
  - codehilite: {noclasses: true, guess_lang: false}
  - toc: {permalink: true}
nav:
  - index.md
  - Tutorials: [tutorials/onshore.md, tutorials/offshore.md, tutorials/openmdao.md]
  - How-to guides:
      - how-to/sites.md
      - how-to/terrain.md
      - how-to/wakes.md
      - how-to/permits.md
      - how-to/yield.md
      - how-to/cost.md
      - how-to/report.md
      - how-to/optimize.md
      - how-to/rows.md
      - how-to/count.md
      - how-to/yaw.md
      - how-to/parallel.md
      - how-to/compose.md
      - how-to/shapes.md
  - Theory and validation:
      - theory/flow.md
      - theory/wake-models.md
      - theory/siting.md
      - theory/costs.md
      - theory/cables.md
      - theory/geometry.md
      - theory/optimization.md
      - theory/validation.md
      - theory/verification.md
      - theory/benchmarks.md
      - theory/studies.md
  - Reference:
      - reference/case-file.md
      - reference/prices.md
      - reference/files.md
      - reference/turbine-files.md
      - reference/wind-files.md
      - reference/map-files.md
      - reference/windio.md
      - reference/command.md
      - reference/results.md
      - reference/api.md
      - reference/components.md
      - reference/architecture.md
      - reference/formulas.md
