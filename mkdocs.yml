site_name: dplstan
site_dir: build/site
use_directory_urls: false # so that the site opens from a folder too
strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
theme:
  name: readthedocs
  highlightjs: false # it would load from the network
extra_css: [tables.css]
markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_options: {warnings: false}
            filters: ["!^_"]
            heading_level: 3
            inherited_members: true
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
nav:
  - index.md
  - Tutorials:
      - tutorials/book.md
      - tutorials/survey.md
      - tutorials/library.md
      - tutorials/study.md
      - tutorials/density.md
      - tutorials/graph.md
  - Using it:
      - reading.md
      - formats.md
      - studies.md
      - overlap.md
      - composition.md
      - diversity.md
      - forecasts.md
      - comparisons.md
      - levy.md
      - graphs.md
      - fitting.md
      - r.md
  - Methods:
      - models.md
      - flexible.md
      - study-model.md
      - stan.md
      - tuning.md
      - processes.md
      - paper.md
  - Benchmarks:
      - Overview and speed: benchmarks.md
      - benchmarks/forecasts.md
      - benchmarks/diversity.md
      - benchmarks/studies.md
      - benchmarks/contrasts.md
      - benchmarks/overlap.md
      - benchmarks/composition.md
      - benchmarks/verdicts.md
      - benchmarks/levy.md
      - benchmarks/graphs.md
      - benchmarks/calibration.md
      - benchmarks/reading.md
  - Reference:
      - api.md
      - reading-rules.md
      - saved-format.md
      - glossary.md
      - development.md
