test_that("every kind of table gives the same samples", {
  counts <- matrix(c(3, 0, 1, 2, 5, 0), 2, dimnames = list(c("a", "b"), c("x", "y", "z")))
  expected <- list(a = c(3, 1, 5), b = c(0, 2, 0))
  expect_equal(as_samples(counts), expected)
  expect_equal(as_samples(as.data.frame(counts)), expected)
  expect_equal(as_samples(as.table(counts)), expected)
  expect_equal(as_samples(expected), expected)
  expect_equal(as_samples(table(c("x", "y", "x"))), list(`1` = c(2, 1)))
})

test_that("a phyloseq object is turned the right way, and brings its metadata", {
  skip_if_not_installed("phyloseq")
  counts <- matrix(c(3, 0, 1, 2, 5, 0), 2, dimnames = list(c("a", "b"), c("x", "y", "z")))
  metadata <- data.frame(site = factor(c("wet", "dry")), row.names = c("a", "b"))
  for (otus in list(phyloseq::otu_table(counts, FALSE), phyloseq::otu_table(t(counts), TRUE))) {
    physeq <- phyloseq::phyloseq(otus, phyloseq::sample_data(metadata))
    expect_equal(as_samples(physeq), as_samples(counts))
    expect_equal(as_metadata(NULL, physeq), metadata)
  }
})

test_that("what is not counts is refused with a remedy", {
  expect_error(as_samples(c(0.2, 0.8)), "one is 0.2. Give the raw counts")
  expect_error(as_samples(c(1, NA)), "set it to 0")
  expect_error(as_samples(factor(c("oak", "elm"))), "Use table()", fixed = TRUE)
  expect_error(as_samples(rbind(a = 1:2, b = c(1, -1))), 'sample "b"')
  expect_error(as_samples(data.frame(site = "a", x = 1, y = 2)), 'not numbers: "site"')
  expect_error(as_samples(cbind(1:5)), "as a vector")
  expect_error(as_samples(rbind(a = 1:2, a = 1:2)), "a name of its own")
  expect_error(as_samples(c(0, 0)), "no counts")
})

test_that("the items of a list of vectors are matched by name, or not at all", {
  named <- as_samples(list(a = c(oak = 3, elm = 1), b = table(c("ash", "oak", "ash"))))
  expect_equal(named, list(a = c(3, 1, 0), b = c(1, 0, 2)))
  expect_equal(samples_file(list(a = c(3, 1, 1), b = 0))$lines[-1],
               c('"a",1,2', '"a",3,1', '"b",1,0'))
})

test_that("iNEXT's leading number of units is no item", {
  expect_warning(found <- without_units(c(9, 9, 2), 9), "number of units")
  expect_equal(found, c(9, 2))
  expect_warning(found <- without_units(list(a = c(nT = 9, x = 1), b = c(3, 1)), 9), "iNEXT")
  expect_equal(found, list(a = c(x = 1), b = c(3, 1)))
  expect_equal(without_units(c(oak = 9, elm = 2), 9), c(oak = 9, elm = 2))
  expect_equal(without_units(c(0, 2), 0), c(0, 2))
})

test_that("a date is a quantity, and a factor of numbers is not", {
  metadata <- data.frame(day = as.Date("1970-01-11"), dose = factor("5.0"),
                         wait = as.difftime(3, units = "weeks"))
  expect_equal(with_kinds(names(metadata), metadata), c("day:number", "dose:levels", "wait:number"))
  expect_equal(gsub('"', "", metadata_lines(metadata, "a")[-1]),
               c("#q2:types,numeric,categorical,numeric", "a,10,5.0,3"))
})

test_that("large counts are written in full", {
  withr::local_options(OutDec = ",", scipen = -5)
  expect_equal(spectrum_file(c(1e5, 0, 3e10, 1e5))$lines[-1], c("100000,2", "30000000000,1"))
  expect_equal(as_flags(list(n = 1e5, times = c(0.5, 2), rivals = FALSE, min_count = NULL)),
               c("--n=100000", "--times=0.5", "--times=2", "--no-rivals"))
})

test_that("metadata are matched by name, and never by position alone", {
  named <- data.frame(x = 1:3, row.names = c("c", "a", "b"))
  expect_equal(sample_names(named, c("a", "b", "c"), NULL), c("c", "a", "b"))
  by_column <- data.frame(x = 7:9, site = c("c", "a", "b"))
  expect_equal(sample_names(by_column, c("a", "b", "c"), NULL), c("c", "a", "b"))
  expect_equal(sample_names(data.frame(x = 7:9), c("3", "1"), NULL), c("1", "2", "3"))

  expect_error(sample_names(data.frame(x = 7:9), c("a", "b", "c"), NULL), "Neither the row names")
  expect_error(sample_names(named, c("x", "y"), c("a", "b", "c")), "t(counts)", fixed = TRUE)
  expect_error(sample_names(data.frame(plot = 3:1), c("1", "2", "3"), NULL), "more than one way")
  renumbered <- structure(data.frame(x = 7:9), class = c("tbl_df", "tbl", "data.frame"))
  expect_error(sample_names(renumbered, c("2", "3", "4"), NULL), "Neither the row names")
})
