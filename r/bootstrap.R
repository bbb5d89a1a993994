# inst/stan is a link to the repository's one folder of Stan programs, which R CMD build follows.
# On Windows git leaves a plain file in its place, so pkgbuild runs this before it builds.
if (!dir.exists("inst/stan")) {
  unlink("inst/stan")
  stopifnot(file.copy("../stan", "inst", recursive = TRUE))
}
