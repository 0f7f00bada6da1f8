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
      - index.md
      - start/install.md
      - start/excel.md
      - start/python.md
  - Guides:
      - Your data:
          - guide/workbook.md
          - guide/layouts.md
          - guide/listings.md
          - guide/dates.md
          - guide/interim.md
      - A study:
          - guide/study.md
          - guide/selections.md
          - guide/template.md
          - guide/diagnostics.md
          - guide/results.md
          - guide/export.md
      - Beyond one study:
          - guide/portfolio.md
          - guide/change.md
          - guide/roll-forward.md
          - guide/backtest.md
          - guide/long-jobs.md
      - Ways to work:
          - guide/ribbon.md
          - guide/formulas.md
          - guide/commands.md
          - guide/python.md
  - Methods:
      - methods/index.md
      - Model error:
          - methods/blending.md
          - methods/default-study.md
          - methods/weights.md
          - methods/scaling.md
          - methods/smoothing.md
          - methods/lasso.md
      - Chain ladder:
          - methods/development-factors.md
          - methods/mack.md
          - methods/tails.md
          - methods/odp-bootstrap.md
          - methods/mack-bootstrap.md
          - methods/mcmc.md
          - methods/murphy.md
          - methods/estimated-range.md
          - methods/inflation.md
          - methods/interim.md
      - Premium:
          - methods/bornhuetter-ferguson.md
          - methods/credibility.md
          - methods/additive.md
          - methods/on-level.md
      - Trends and curves:
          - methods/trend-models.md
          - methods/trend-formulas.md
          - methods/settlement-rate.md
          - methods/glm.md
          - methods/clark.md
          - methods/separation.md
          - methods/log-linear.md
      - Paid and incurred:
          - methods/munich.md
          - methods/paid-incurred.md
          - methods/case-outstanding.md
      - Counts and claims:
          - methods/counts.md
          - methods/berquist-sherman.md
          - methods/frequency-severity.md
          - methods/transition-matrix.md
          - methods/conditional-development.md
      - Your own figures:
          - methods/practical.md
          - methods/pasted.md
      - From a range to a report:
          - methods/percentiles.md
          - methods/valuation.md
          - methods/risk-margins.md
          - methods/one-year.md
          - methods/aggregation.md
          - methods/expenses.md
          - methods/calibration.md
      - Size of loss:
          - methods/severity.md
          - methods/severity-mixing.md
  - Reference:
      - glossary.md
      - reference/formulas.md
      - reference/options.md
      - reference/commands.md
      - reference/python.md
      - reference/buttons.md
      - Data:
          - reference/files.md
          - reference/reading-rules.md
          - reference/calendar-rules.md
          - reference/listing-rules.md
          - reference/awkward-data.md
          - reference/schedule-p.md
      - Checks and comparisons:
          - reference/result-checks.md
          - reference/diagnostic-checks.md
          - reference/change-rules.md
          - reference/backtest-measures.md
      - reference/installation.md
      - reference/upgrading.md
      - references.md
  - Evidence:
      - evidence/index.md
      - Calibration:
          - evidence/default-study.md
          - evidence/calibration.md
          - evidence/interim.md
          - evidence/counts-and-claims.md
          - evidence/monitoring.md
      - Calculations:
          - evidence/models.md
          - evidence/measures.md
          - evidence/lasso.md
          - evidence/reading.md
          - evidence/platforms.md
      - Time and memory:
          - evidence/speed.md
          - evidence/whole-runs.md
          - evidence/portfolios.md
          - evidence/large-files.md
  - Develop:
      - develop/architecture.md
      - develop/add-in.md
      - develop/adding-a-button.md
      - develop/testing.md
      - develop/releasing.md
