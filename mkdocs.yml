site_name: roundlab
site_description: Measure round complexity, step through executions and unit-test protocols.
strict: true
use_directory_urls: false
hooks: [docs/hooks.py]
exclude_docs: "*.py"
validation: { omitted_files: warn, anchors: warn, unrecognized_links: warn }

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            filters: ["!^_"]
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_source: false

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      slugify: !!python/object/apply:pymdownx.slugs.slugify { kwds: { case: lower } }

nav:
  - index.md
  - Tutorials: [tutorial.md, pram-tutorial.md, tutorial-consensus.md]
  - How to:
      - experiments.md
      - guides/faults.md
      - guides/bounds.md
      - guides/grading.md
      - guides/figures.md
      - guides/cluster.md
  - Algorithms:
      - classics.md
      - consensus.md
      - parallel.md
      - Separator: [separator.md, separator-example.md, separator-thesis.md, separator-cost.md]
      - shortcuts.md
      - hinge.md
      - dynamic-mst.md
      - degree-spt.md
      - partition.md
      - claims.md
  - Reference:
      - cli.md
      - congest.md
      - primitives.md
      - arrays.md
      - pram.md
      - stepping.md
      - testing.md
      - sweeps.md
      - families.md
      - formats.md
      - traces.md
      - performance.md
      - glossary.md
  - API:
      - api/roundlab.md
      - api/congest.md
      - api/congest-primitives.md
      - api/congest-arrays.md
      - api/congest-testing.md
      - api/pram.md
      - api/algorithms.md
  - About: [upgrading.md, alternatives.md, architecture.md]
