title: Tau matrices, computed
author: The taulib contributors
only_build_toc_files: true
exclude_patterns: [_build, .venv, .git, ".*_cache", "**.ipynb_checkpoints"]
bibtex_bibfiles: [book/references.bib]

execute:
  execute_notebooks: "off" # book/taubook/reading.py runs them all afresh, side by side
  stderr_output: error

launch_buttons: # Binder copies the whole repository. Colab would open a notebook without taulib.
  notebook_interface: jupyterlab
  colab_url: ""

parse:
  myst_enable_extensions: [colon_fence, dollarmath, linkify, strikethrough, substitution, tasklist]

latex:
  use_jupyterbook_latex: false # it needs 1.4 GB of fonts
  latex_engine: xelatex

sphinx:
  recursive_update: true
  extra_extensions: [sphinx.ext.autodoc, sphinx.ext.napoleon]
  local_extensions:
    taubook.extension: book
    taubook.downloads.menu: book
  config:
    # Set this to https://github.com/OWNER/NAME to switch on the source and Binder links.
    taulib_repository: ""

    language: en
    numfig: false # numbers are the paper's, so the text gives them
    nb_render_markdown_format: myst # or computed tables show as raw pipes
    nb_merge_streams: true
    myst_dmath_double_inline: true # as in Jupyter, a display may stand inside a paragraph
    myst_linkify_fuzzy_links: false # or running.md would be a site in Moldova
    suppress_warnings: # none of these troubles Jupyter
      [myst.domains, myst.duplicate_def, myst.header, myst.strikethrough, misc.highlighting_failure]
    copybutton_prompt_text: '>>> ?|\.\.\.(?: |$)' # Copy gives the code of an example, not its output
    copybutton_prompt_is_regexp: true
    nb_code_prompt_show: "Show the code"
    nb_code_prompt_hide: "Hide the code"
    template_bridge: taubook.pages.typesetting.Typesetter # the build runs MathJax, as set below
    bibtex_reference_style: author_year
    bibtex_default_style: plain
    autodoc_member_order: bysource
    autodoc_typehints: none
    napoleon_use_param: false
    napoleon_use_rtype: false
    napoleon_custom_sections: [[Raises, params_style]] # or each exception is a broken link
    napoleon_attr_annotations: false
    html_css_files: [book.css]
    html_js_files: [book.js, [search.js, {defer: defer}]]
    html_context:
      default_mode: auto # light or dark, as the device is set
      mathjax:
        loader: {load: [adaptors/liteDOM, input/tex, output/chtml, a11y/assistive-mml]}
        tex: {packages: {"[-]": [noundefined]}} # an unknown command is an error, and not red text
        chtml: {matchFontHeight: false} # only a browser knows that height: see book.css
    html_show_copyright: false
    html_theme_options:
      navbar_persistent: [] # or there are two search bars
      footer_content_items: [author.html, extra-footer.html]
      extra_footer: An independent companion to the paper by Ekström, Garoni, Jozefiak and Perla. MIT licence, but for the data.
    latex_documents:
      - [book/index, taulib.tex, "Tau matrices, computed", The taulib contributors, manual]
    latex_domain_indices: false
    latex_table_style: [booktabs] # the default adds colorrows, which breaks on TeX Live 2026
    latex_elements:
      papersize: a4paper
      extraclassoptions: oneside,openany
      figure_align: H
      fncychap: ""
      makeindex: ""
      printindex: ""
      fvset: '\fvset{fontsize=\footnotesize}'
      sphinxsetup: "noteBorderColor={RGB}{0,114,178}, TitleColor={RGB}{0,0,0}"
      tableofcontents: '\renewcommand{\contentsname}{Contents}\sphinxtableofcontents'
      preamble: |
        \setkeys{Gin}{keepaspectratio}
        \usepackage{caption}
        \captionsetup{labelformat=empty,font=small,width=0.9\linewidth}
        \titleformat{\chapter}{\huge\sffamily\bfseries}{}{0pt}{}
        \titlespacing*{\chapter}{0pt}{-20pt}{12pt}
        \setcounter{secnumdepth}{-1}
        \setcounter{tocdepth}{1}
        % The list of references goes on in its own page, without a second heading.
        \renewenvironment{sphinxthebibliography}[1]
          {\renewcommand{\chapter}[2]{}\begin{thebibliography}{#1}}{\end{thebibliography}}
        \newcommand{\checked}[1]{\par\nopagebreak{\footnotesize\color{black!65}#1\par}}
        \newenvironment{unbroken}{\par\noindent\begin{minipage}{\linewidth}}{\end{minipage}\par}
        \AddToHook{env/savenotes/begin}{\footnotesize} % Sphinx puts this round each table
        \setlength{\emergencystretch}{3em}
        \splitmaxdepth=0pt % or a table hangs out of a box that the page's end splits
