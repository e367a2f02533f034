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
  - caption: Beyond the five papers
    chapters:
      - file: book/beyond/ageing_error
      - file: book/beyond/life_history
      - file: book/beyond/growth
  - caption: The defaults, tested
    chapters:
      - file: book/trust
  - caption: An example report
    chapters:
      # The summary, the data, a page for each of TOPICS that the example study runs, and the record.
      - glob: book/study/*
  - caption: Guide
    chapters:
      - file: book/guide/own_data
      - file: book/guide/assessment
      - file: book/guide/exports
      - file: book/guide/paper
      - file: book/guide/files
      - file: book/guide/study_file
      - file: book/guide/checks
      - file: book/guide/api
      - file: book/guide/reference
      - file: book/guide/validation
      - file: book/guide/benchmarks
      - file: book/guide/upgrading
      - file: book/guide/developing
  - caption: Back matter
    chapters:
      - file: book/glossary
      - file: book/citing
      - file: book/references
