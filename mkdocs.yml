site_name: novelties
site_description: How fast do new things appear, and does one new thing lead to another?
use_directory_urls: false
theme:
  name: material
  font: false
  palette:
    primary: white
    accent: deep orange
  icon:
    logo: material/chart-line
  features:
    - content.code.copy
    - navigation.footer
    - navigation.sections
extra_css:
  - style.css
hooks:
  - manual/formulas.py
markdown_extensions:
  - pymdownx.arithmatex:
      generic: true
  - pymdownx.highlight:
      pygments_lang_class: true
  - pymdownx.superfences
  - toc:
      permalink: true
validation:
  omitted_files: warn
  anchors: warn
  unrecognized_links: warn
nav:
  - Overview: index.md
  - The ideas: ideas.md
  - Tutorials:
      - A book: tutorials/book.md
      - My listening history: tutorials/listening.md
      - A crowd, and the people in it: tutorials/crowd.md
      - A file that isn't recognised: tutorials/unknown-file.md
      - Simulate and fit a model: tutorials/fit-a-model.md
      - A model of my own: tutorials/own-model.md
  - Reading files:
      - What can be read: formats.md
      - Files and saved events: inputs.md
      - Texts and documents: texts.md
      - Tables and exports: tables.md
      - Types of table file: file-types.md
      - Times: times.md
      - Wikis: wikis.md
      - Frames, dates and people: frames.md
  - Methods:
      - How far to trust it: trust.md
      - Laws and tests: method.md
      - Richness and avalanches: diversity.md
      - Models: models.md
      - The urn with memory: memory.md
      - Fitting: fitting.md
      - Forecasting: forecasting.md
      - Reproducing the paper: reproducing.md
  - Reference:
      - Python: api.md
      - Results: results.md
      - Commands: commands.md
      - JSON: json.md
  - Large jobs:
      - Safety and limits: safety.md
      - Memory and clusters: clusters.md
      - Performance: performance.md
  - The project:
      - What to cite: citing.md
      - Upgrading from 0.1: upgrading.md
      - The code: code.md
