site_name: titov
site_description: Fast job-shop scheduling for Python, with a Rust core
strict: true
# So that the site also works when it is opened from disk.
use_directory_urls: false
hooks: [docs/hooks.py]
exclude_docs: |
  hooks.py
  __pycache__/

# The hooks make index.md and reference.md.
nav:
  - Home: index.md
  - Guide:
      - A planner's week: tutorial.md
      - The command: command.md
      - Python API: api.md
      - Files: files.md
      - Groups and shifts: workshop.md
      - Work under way: progress.md
      - Replanning: replanning.md
      - Due dates: due-dates.md
      - General shops: general-shops.md
      - The search: search.md
      - Proofs: proofs.md
      - Many shops: many.md
      - Other libraries: other-libraries.md
  - API reference: reference.md
  - Background:
      - The method: method.md
      - The placer: placer.md
      - Inside the search: search-internals.md
      - Benchmarks: benchmarks.md
      - Glossary: glossary.md
  - Development:
      - Contributing: contributing.md
      - Adding a constraint: adding-a-constraint.md

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [python]
          options:
            docstring_style: google
            docstring_section_style: list
            # Private names, and the attributes that only titov's own packages may use.
            filters: ["!^_", "!^(assignment|cache|facts|goal|precedence|progress|resources|steps)$"]
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
