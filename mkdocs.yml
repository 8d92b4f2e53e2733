# make docs builds this into build/site. Paths in nav start at the repository's root: see docs/tools/pages.py.
site_name: interdiction-gym
site_dir: build/site
use_directory_urls: false  # so that the site opens from disk, without a server
strict: true
validation:
  absolute_links: warn
  anchors: warn
  omitted_files: ignore  # the pages made of source files
  unrecognized_links: warn
hooks: [docs/tools/pages.py, docs/tools/tables.py]

nav:
  - Home: README.md
  - Tutorial: docs/tutorial.ipynb.md
  - Train:
      - docs/training.md
      - docs/environments.md
      - docs/own-algorithm.md
  - Evaluate:
      - docs/evaluation.md
      - docs/baselines.md
      - docs/results.md
      - docs/paper.md
  - Change the game:
      - Your own rules: docs/change-the-game.md
      - docs/opponents.md
      - docs/hidden.md
  - Bring a network:
      - docs/networks.md
      - docs/network-files.md
  - Look something up:
      - docs/game.md
      - docs/observations.md
      - docs/reference.md
      - docs/solvers.md
      - docs/speed.md
  - Contribute:
      - CONTRIBUTING.md
      - docs/architecture.md

theme:
  name: material
  font: false  # no requests to other sites
  features: [content.code.copy, navigation.footer, navigation.sections, toc.integrate]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            extensions: [docs/tools/fields.py]
            filters: ["!^_"]
            heading_level: 3
            inherited_members: true
            line_length: 100
            members_order: source
            separate_signature: true
            show_bases: false
            show_labels: false
            show_root_full_path: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
