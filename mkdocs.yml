# `.ci/run docs` builds this, and fails on any warning.
site_name: aapdlp
site_dir: build-docs
use_directory_urls: false  # so that the pages can be read straight from the disk
strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Start:
      - Overview: README.md
      - install.md
      - tutorial.md
  - Guides:
      - troubleshooting.md
      - usage.md
      - python.md
      - adapters.md
      - ampl.md
      - clusters.md
      - library.md
  - Reference:
      - options.md
      - termination.md
      - python-api.md
      - c-api.md
      - formats.md
      - hdf5.md
      - benchmarks.md
  - Internals:
      - methods.md
      - blocks.md
      - variable-bounds.md
      - presolve.md
      - partitioning.md
      - paper.md
      - architecture.md
      - testing.md
      - CONTRIBUTING.md

theme:
  name: readthedocs
  highlightjs: false  # it would come from the network
extra_css: [manual.css]

hooks:
  - .ci/mkdocs_hooks.py

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [python]
          options:
            docstring_style: numpy
            docstring_section_style: list
            filters: ["!^_"]
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_root_heading: true
            show_source: false
