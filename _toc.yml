format: jb-book
root: book/intro
parts:
  - caption: Methods
    chapters:
      - file: book/methods/growth
      - file: book/methods/length_at_age
      - file: book/methods/key
      - file: book/methods/clusters
      - file: book/methods/hindcast
      - file: book/reproduction
  # The build leaves out the pages of methods that the example study does not run.
  - caption: An example report
    chapters:
      - file: book/study/summary
      - file: book/study/growth
      - file: book/study/length_at_age
      - file: book/study/key
      - file: book/study/mortality
      - file: book/study/design_effects
      - file: book/study/comparison
      - file: book/study/reweighting
      - file: book/study/hindcast
      - file: book/study/record
  - caption: Guide
    chapters:
      - file: book/guide/own_data
      - file: book/guide/files
      - file: book/guide/study_file
      - file: book/guide/api
      - file: book/guide/reference
      - file: book/guide/validation
      - file: book/guide/benchmarks
      - file: book/guide/developing
  - caption: Back matter
    chapters:
      - file: book/glossary
      - file: book/citing
      - file: book/references
