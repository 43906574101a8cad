site_name: EUA
site_description: Edge user allocation
exclude_docs: "*.py"
hooks: [docs/hooks.py]
watch: [README.md, eua]

theme:
  name: material
  font: false # so that reading the manual calls no other site
  features: [content.code.copy, navigation.sections]

nav:
  - Overview: index.md
  - Tour: tour.md
  - Glossary: glossary.md
  - Using it:
      - Dashboard: dashboard.md
      - Projects: projects.md
      - Hosting: hosting.md
      - Command line: cli.md
      - Your own data: files.md
      - Library: library.md
      - Reference: reference.md
      - Experiments: experiments.md
  - Background:
      - The model: model.md
      - Methods: methods.md
      - Benchmarks: benchmarks.md
      - Data sources: data.md
      - Development: development.md

# With --strict, each of these fails the build.
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.superfences
  - toc: { permalink: true }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: google
            filters: ["!^_"]
            members_order: alphabetical
            separate_signature: true
            show_signature_annotations: true
            show_root_toc_entry: false
            show_source: false
