site_name: Onwing
site_description: Checks an airline's maintenance intervals against its own fleet's experience
site_dir: build/manual
strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
exclude_docs: scripts/

theme:
  name: readthedocs
  # It would be fetched from the web, and the manual must read the same with no internet.
  highlightjs: false
extra_css: [manual.css]

nav:
  - Home: index.md
  - Tutorial: tutorial.md
  - Glossary: glossary.md
  - How-to guides:
      - guides/load-exports.md
      - guides/connect-a-database.md
      - guides/filter-and-join-exports.md
      - guides/prepare-the-board.md
      - guides/escalate-a-check.md
      - guides/make-the-monthly-report.md
      - guides/query-from-excel.md
      - guides/run-every-night.md
      - guides/back-up-and-upgrade.md
  - Explanation:
      - explanation/how-a-verdict-is-reached.md
      - explanation/how-often-it-is-wrong.md
      - explanation/what-it-assumes.md
      - explanation/architecture.md
  - Reference:
      - Using Onwing:
          - reference/commands.md
          - reference/settings.md
          - reference/dashboard.md
          - reference/reports.md
          - reference/views.md
          - reference/api.md
      - Records:
          - reference/inputs.md
          - reference/reading.md
          - reference/sources.md
          - reference/records.md
          - reference/other-operators.md
          - reference/checks.md
          - reference/notices.md
      - Methods:
          - reference/verdicts.md
          - reference/intervals.md
          - reference/demonstration.md
          - reference/methods.md
          - reference/monitoring.md
          - reference/fleet-reliability.md
          - reference/backtest.md
          - reference/studies.md
          - reference/study-keys.md
      - The programme:
          - reference/programme.md
          - reference/packages.md
          - reference/escalation.md
          - reference/mpd-revisions.md
      - Running a site:
          - reference/alerts.md
          - reference/operation.md
          - reference/history.md
          - reference/speed.md
          - reference/tables.md
