# Under `make test-r`, a tool that is missing fails the tests that need it.
skip_without <- function(is_there, what) {
  testthat::skip_if(!is_there && !nzchar(Sys.getenv("DPLSTAN_TEST_R")), paste(what, "is missing"))
}

needs_command <- function() skip_without(nzchar(command_path()), "The command")

vegan_data <- function(name) {
  skip_without(requireNamespace("vegan", quietly = TRUE), "vegan")
  get(utils::data(list = name, package = "vegan", envir = environment()))
}

words <- round(300 / (1:500)^1.02)

# What a plot writes, which also shows that it leaves par() as it found it.
drawn <- function(...) {
  file <- withr::local_tempfile()
  withr::with_pdf(file, compress = FALSE, useKerning = FALSE, {
    before <- graphics::par("mfrow", "mar", "oma", "cex")
    plot(...)
    testthat::expect_equal(graphics::par(names(before)), before)
  })
  lines <- iconv(readLines(file, warn = FALSE), "latin1", "UTF-8")
  paste(grep("Tj$", lines, value = TRUE), collapse = "\n")
}
