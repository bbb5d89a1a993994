test_that("with neither the command nor CmdStan, the error says how to get each", {
  withr::local_options(dplstan.command = "no-such-command")
  local_mocked_bindings(has_cmdstan = function() FALSE)
  expect_error(dpl_forecast(words), "pip install.*install_cmdstan")
  expect_error(dpl_diversity(words), "pip install")
})

test_that("the command's errors and warnings become R's, in R's terms", {
  needs_command()
  expect_error(dpl_forecast(words, units = 5), "300")
  expect_error(dpl_forecast(words, drawz = 5), "`drawz`")
  expect_warning(dpl_forecast(words[words > 2], 2, backtest = FALSE), "`min_count = 3`")
})

test_that("a message keeps all its lines, and none of a notice", {
  said <- "Warning: One\n  two\nUsing the embedded engine.\nWarning: Use --no-rivals\nError: No\n"
  expect_equal(messages(said, "Warning"), c("One\n  two", "Use `rivals = FALSE`"))
  expect_equal(messages(said, "Error"), "No")
})

test_that("cmdstanr and the command agree", {
  needs_command()
  skip_without(has_cmdstan(), "CmdStan")
  skip_on_cran() # it compiles for minutes
  for (question in list(dpl_exponents, function(...) dpl_forecast(..., times = c(2, 10)))) {
    one <- question(words, seed = 1, via = "command")
    other <- question(words, seed = 1, via = "cmdstanr")
    expect_true(all(one$ok, other$ok))
    expect_lt(max(abs(one$q50 - other$q50) / (one$q97.5 - one$q2.5)), 0.05)
    expect_true(all(names(other) %in% names(one)))
    expect_s3_class(attr(other, "fit"), "CmdStanMCMC")
  }
  withr::local_options(dplstan.command = "no-such-command")
  expect_warning(many <- dpl_forecast(list(a = words, b = 0), 2, draws = 800, seed = 1), '"b"')
  expect_equal(many$sample, "a")
  expect_equal(many$q50, one$q50[1], tolerance = 0.03)
})

test_that("a forecast of less effort is vegan's rarefaction, and set.seed() repeats it", {
  needs_command()
  trees <- colSums(vegan_data("BCI"))
  forecast <- withr::with_seed(1, dpl_forecast(trees, c(0.25, 2), backtest = FALSE))
  expect_equal(forecast$q50[1], c(vegan::rarefy(trees, forecast$n[1])), tolerance = 0.01)
  expect_equal(forecast$seen, c(225, 225))
  expect_gt(forecast$q2.5[2], 225)
  expect_equal(withr::with_seed(1, dpl_forecast(trees, c(0.25, 2), backtest = FALSE)), forecast)
  expect_output(print(forecast), "42,914")
  often <- dpl_forecast(trees, 1, at_least = 10, backtest = FALSE, seed = 1)
  expect_equal(c(often$seen, often$q50), rep(sum(trees >= 10), 2))
  expect_match(drawn(forecast, main = "Trees"), "Trees.*Distinct items")
})

test_that("the diversity of a large sample is near that of its raw shares", {
  needs_command()
  trees <- colSums(vegan_data("BCI"))
  found <- dpl_diversity(trees, n = 500, seed = 1)
  expect_equal(found$entropy, vegan::diversity(trees), tolerance = 0.01)
  expect_equal(found$hill_2, vegan::diversity(trees, "invsimpson"), tolerance = 0.01)
  expect_equal(found$richness_at_size, c(vegan::rarefy(trees, 500)), tolerance = 0.02)
  expect_output(print(found), "entropy +4.2\\d+ \\(4.2\\d+ to ")
})

test_that("each row of a matrix is a sample, and one that is empty costs only itself", {
  needs_command()
  counts <- rbind(`a "b"` = words, none = 0, Total = round(words / 2))
  ask <- function(question, ...) {
    expect_warning(found <- question(counts, ..., seed = 1, jobs = 1), "none")
    found
  }
  forecast <- ask(dpl_forecast, 2, backtest = FALSE)
  expect_equal(forecast$sample, c('a "b"', "Total"))
  expect_equal(forecast$seen, unname(rowSums(counts > 0)[-2]))
  expect_match(drawn(forecast), "Total")

  diversity <- ask(dpl_diversity)
  expect_equal(diversity$n, unname(rowSums(counts)[-2]))
  expect_match(drawn(diversity), "Hill 2")

  exponents <- ask(dpl_exponents, psi = "grid")
  expect_equal(exponents$q50[exponents$parameter == "tau"], c(1, 1) / 1.02, tolerance = 0.15)
  expect_match(drawn(exponents), "of common items")
})

test_that("models come best first, with a verdict", {
  needs_command()
  found <- dpl_compare(words, c("lognormal", "ggp"), replicates = 5, seed = 1)
  expect_setequal(found$model, c("lognormal", "ggp"))
  expect_gt(found$log_evidence[1], found$log_evidence[2])
  expect_equal(is.na(found$sigma), found$model == "lognormal")
  expect_output(print(found), "evidence")
  expect_match(drawn(found), "lognormal")
})

test_that("a report is written where it is asked for", {
  needs_command()
  withr::local_dir(withr::local_tempdir())
  dpl_report(words, "it's; here.html", model = "ggp", replicates = 5, backtest = FALSE, seed = 1)
  expect_match(readLines("it's; here.html", warn = FALSE), format(sum(words), big.mark = ","),
               all = FALSE)
  expect_error(dpl_report(words, "no/such/page.html"), "no folder")
})
