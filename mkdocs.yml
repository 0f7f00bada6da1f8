site_name: ReserVar XL
site_description: An honest range for unpaid claims, from the triangles in your own workbook.
# The built pages open from a folder, with no server and no fonts from the network.
use_directory_urls: false
strict: true
exclude_docs: |
  *.py
  __pycache__/

theme:
  name: material
  font: false
  palette:
    primary: indigo
  features: [navigation.tabs, navigation.indexes, navigation.footer, content.code.copy]

plugins: [search, offline]

markdown_extensions:
  - tables
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Start:
      - start/install.md
  - Guides:
      - guide/backtest.md
      - guide/change.md
      - guide/commands.md
      - guide/dates.md
      - guide/diagnostics.md
      - guide/formulas.md
      - guide/interim.md
      - guide/layouts.md
      - guide/listings.md
      - guide/portfolio.md
      - guide/python.md
      - guide/results.md
      - guide/ribbon.md
      - guide/selections.md
      - guide/study.md
      - guide/workbook.md
  - Methods:
      - methods/blending.md
      - methods/bootstraps.md
      - methods/claim-models.md
      - methods/counts.md
      - methods/default-study.md
      - methods/expenses.md
      - methods/glm-and-curves.md
      - methods/index.md
      - methods/lasso.md
      - methods/one-year.md
      - methods/premium-and-inflation.md
      - methods/regression-and-credibility.md
      - methods/settlement-rate.md
      - methods/severity.md
      - methods/tails.md
      - methods/trend-models.md
      - methods/two-triangles-and-mcmc.md
      - methods/valuation.md
      - methods/weights.md
  - Reference:
      - reference/awkward-data.md
      - reference/files.md
      - reference/formulas.md
      - reference/options.md
      - reference/upgrading.md
  - Evidence:
      - evidence/calibration.md
      - evidence/speed.md
  - Develop:
      - develop/architecture.md
      - develop/releasing.md
      - develop/testing.md
