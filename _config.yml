title: agebook
author: ""
copyright: ""
only_build_toc_files: true
exclude_patterns: [".*", _build, tests, support, agebook, benchmarks, "**.ipynb_checkpoints"]

execute:
  # agebook.report.extension runs every notebook afresh in every build, and the study only once.
  execute_notebooks: "off"
  stderr_output: remove

bibtex_bibfiles: [book/references.bib]

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

html:
  home_page_in_navbar: true
  extra_footer: agebook is free to use and to fork, under the MIT licence.

sphinx:
  recursive_update: true
  config:
    nb_render_markdown_format: myst  # a page shows a method's text only if the study used it
    # Jupyter Book's own list would add Thebe, which raises a script error on every page.
    extensions:
      - myst_nb
      - jupyter_book
      - sphinx_book_theme
      - sphinx_comments
      - sphinx_copybutton
      - sphinx_external_toc
      - sphinxcontrib.bibtex
      - sphinx-mathjax-offline
      - sphinx.ext.autodoc
      - sphinx.ext.napoleon
      - agebook.report.extension
    nb_custom_formats:
      .py: [nbformat.reads, {as_version: 4}]  # the extension hands each over already executed
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    myst_dmath_allow_digits: true
    mathjax3_config:
      options: {enableMenu: false}  # its choices load files that the extension leaves out
    myst_heading_anchors: 3
    bibtex_reference_style: round_brackets
    bibtex_default_style: surname_first
    autodoc_typehints: none
    autodoc_member_order: bysource
    default_role: literal
    napoleon_use_ivar: true
    add_module_names: false
    toc_object_entries: false
    html_static_path: [book/_static]
    html_css_files: [agebook.css]
    html_favicon: book/_static/favicon.svg
    html_copy_source: false
    html_context: {default_mode: auto}
    html_show_search_summary: false  # it fetches pages, which a browser forbids from a folder
    html_use_index: false
    html_domain_indices: false
    html_theme_options:
      navbar_persistent: []
      use_download_button: false
      footer_content_items: [extra-footer.html]
