# The manual as a site: `mkdocs serve`, or `mkdocs build` into build/site. Needs the extra `docs`.
site_name: cardcut
site_description: Choose a set under a quadratic objective, and prove it best.
site_dir: build/site
use_directory_urls: false # so that the pages also open as files
strict: true # a warning fails the build
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

hooks: [docs/site/hooks.py]
exclude_docs: site/*.py
watch: [README.md, CHANGELOG.md, CONTRIBUTING.md, examples, src]

nav:
  - Home: index.md
  - Installing: install.md
  - Tutorial: tutorial.md
  - Problems:
      - Maximum cuts and covers: max-cut.md
      - Minimum bisection: bisection.md
      - Densest subgraphs: densest.md
      - QUBO and Ising models: models.md
      - Judging a sampler: ground-states.md
      - Diverse points: diversity.md
      - Budgets, quotas, connected sets: constraints.md
  - Guides:
      - Certificates: certificates.md
      - Plots: plots.md
      - Exports: export.md
      - Long proofs: long-proofs.md
      - Studies: experiments.md
  - Reference:
      - Command line: command-line.md
      - Python: python.md
      - API: api.md
      - Graphs in Python: graphs.md
      - File formats: formats.md
      - Tables: tables.md
      - Stored formats: stored-formats.md
  - How it works:
      - Benchmarks: benchmarks.md
      - Algorithms:
          - Overview: algorithms.md
          - algorithms/presolve.md
          - algorithms/semidefinite.md
          - algorithms/sparse-semidefinite.md
          - algorithms/bisection.md
          - algorithms/densest.md
          - algorithms/concave.md
          - algorithms/models.md
          - algorithms/conditions.md
      - The thesis's methods: thesis.md
      - Architecture: architecture.md
  - Project:
      - Changes: changes.md
      - Contributing: contributing.md
      - Licence: licence.md

theme:
  name: material
  font: false # the reader's own, so that nothing is loaded from another host
  features: [navigation.sections, navigation.footer, content.code.copy, search.highlight]
  palette:
    - media: "(prefers-color-scheme: light)"
      scheme: default
      toggle: { icon: material/weather-night, name: Dark colours }
    - media: "(prefers-color-scheme: dark)"
      scheme: slate
      toggle: { icon: material/weather-sunny, name: Light colours }
extra_css: [site/style.css]

markdown_extensions:
  - pymdownx.highlight:
      pygments_lang_class: true
  - pymdownx.superfences
  - sane_lists
  - toc:
      permalink: true

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            separate_signature: true
            members_order: source
            filters: ["!^_"]
            docstring_section_style: list
            line_length: 88
