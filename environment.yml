# CmdStan and R, for the tests and benchmarks that need more than Python.
#
#   micromamba create -f environment.yml
#   micromamba run -n dplstan make test-cmdstan test-r
name: dplstan
channels:
  - conda-forge
  - nodefaults
dependencies:
  - cmdstan>=2.39
  - clangxx=23 # compiles a program in 60% of gcc's time and memory
  - r-base>=4.4
  # The R package
  - r-cmdstanr
  - r-jsonlite
  - r-processx
  # Its checks, help pages and vignette
  - pandoc
  - r-knitr
  - r-lintr
  - r-pkgbuild
  - r-rmarkdown
  - r-roxygen2
  - r-testthat
  - r-withr
  # The peers in the benchmarks
  - r-inext
  - r-preseqr
  - r-vegan
