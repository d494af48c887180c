site_name: edgealloc
site_description: Exact, proven and fast planning of edge servers
site_dir: build/site
use_directory_urls: false  # so that the site opens from a folder
strict: true
validation:
  omitted_files: warn
  anchors: warn
  unrecognized_links: warn
exclude_docs: |
  *.py
  __pycache__/
hooks: [docs/command_reference.py]

theme:
  name: material
  font: false  # or each page would fetch one
  features: [navigation.sections, navigation.footer, content.code.copy]

markdown_extensions:
  - toc: {permalink: true, toc_depth: 3}
  - pymdownx.highlight
  - pymdownx.superfences

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [python]
          options:
            extensions: [docs/problem_options.py]
            docstring_style: numpy
            docstring_section_style: list
            docstring_options: {warn_unknown_params: false, warn_missing_types: false}
            filters: ["!^_"]
            heading_level: 3
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_labels: false
            show_root_heading: true
            show_source: false

nav:
  - index.md
  - tutorial.md
  - How to:
      - how-to/own-data.md
      - how-to/where-to-build.md
      - how-to/budget.md
      - how-to/failure.md
      - how-to/mean.md
      - how-to/lower-delay.md
      - how-to/rebalance.md
      - how-to/check.md
      - how-to/long-search.md
      - how-to/large.md
  - Reference:
      - reference/glossary.md
      - reference/api.md
      - reference/command.md
      - reference/python.md
      - reference/files.md
      - reference/gis.md
      - reference/topologies.md
      - reference/results.md
      - reference/report.md
      - reference/performance.md
      - reference/limits.md
  - How it works:
      - how-it-works/fixed-servers.md
      - how-it-works/choosing-sites.md
      - how-it-works/paper.md
      - contributing.md
