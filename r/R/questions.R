#' The exponents of rare and of common items
#'
#' Counts often follow two power laws. `sigma` is the exponent of the rare items: the number of
#' distinct items grows as `n^sigma`. `tau` is that of the common ones: their counts fall as
#' `rank^(-1 / tau)`. Whether a power law suits the data at all is a question for [dpl_compare()].
#'
#' @param counts One sample, as a vector or a one-way `table` with a count for each item. Or many,
#'   each of which gets its own rows in the result: a matrix, data frame or two-way `table` with **a
#'   row a sample** and a column an item, as in vegan; a list of vectors; or a phyloseq object. To
#'   pool samples, use `colSums(counts)`, or `rowsum(counts, groups)`.
#' @param model The generalized BFRY process or the beta prime process.
#' @param min_count If the list holds only the items seen this often or more, say so here. Any rarer
#'   items are dropped.
#' @param ... Further options of the command, with `_` for `-`, such as `draws = 1000` or
#'   `cores = 1`. `FALSE` gives an option's `--no-` form. With cmdstanr, they go to `$sample()`.
#' @param seed A whole number. By default one is drawn, so `set.seed()` works too.
#' @param via What does the work. `"auto"` takes the command if it is installed, and otherwise
#'   cmdstanr, whose fit of one sample is then `attr(result, "fit")`.
#' @return A data frame with a row for each `parameter`: its quantiles `q2.5`, `q50` and `q97.5`,
#'   and `ok`.
#' @examplesIf nzchar(Sys.which("dplstan"))
#' words <- round(2000 / (1:3000)^1.05)
#' dpl_exponents(words, seed = 1)
#' @export
dpl_exponents <- function(counts, model = c("gbfry", "beta_prime"), min_count = 1, ...,
                          seed = NULL, via = c("auto", "command", "cmdstanr")) {
  model <- match.arg(model)
  parameter <- c("sigma", "tau")
  if (uses_cmdstanr(match.arg(via))) {
    finish <- function(found, counts) cbind(parameter, found)
    table <- run_cmdstanr("dpl_exponents", counts, finish, seed, model = model,
                          min_count = min_count, ...)
  } else {
    found <- run_on_counts("fit", counts, seed, model = model, min_count = min_count, ...)
    table <- if (is_one_sample(counts)) {
      data.frame(parameter, fields(found$parameters[parameter], band_ends), ok = found$ok,
                 row.names = parameter)
    } else {
      rows <- found$results[field(found$results, "parameter") %in% parameter]
      by_sample(rows, fields(rows, c("parameter", band_ends, "ok")))
    }
  }
  result(table, "dpl_exponents", paste0(
    "Medians and 95% intervals under ", model, ". sigma is the exponent of rare items, and tau ",
    "that of common ones."
  ))
}

#' How many distinct items will more data bring?
#'
#' Fits a flexible curve to the items' abundances, and forecasts the number of distinct items at
#' multiples of the present effort.
#'
#' @inheritParams dpl_exponents
#' @param times Multiples of the present effort. The command also takes those under 1, which give
#'   the rarefaction curve.
#' @param units If each count is the number of sampling units that hold the item, how many units
#'   there are. 0 if the counts are of individuals.
#' @param at_least Count only the items seen this often or more. It needs the command.
#' @return A data frame with a row for each of `times`. `seen` is the number of distinct items now,
#'   and `q2.5`, `q50` and `q97.5` are quantiles of that number then, those seen included. The
#'   command adds the sample size `n`, or `units`, and the `coverage` with its interval: the share
#'   of the population whose items will have been seen.
#' @examplesIf nzchar(Sys.which("dplstan")) && requireNamespace("vegan", quietly = TRUE)
#' data(BCI, package = "vegan")
#' trees <- dpl_forecast(colSums(BCI), times = c(0.1, 0.25, 0.5, 1, 2, 4), seed = 1)
#' trees
#' plot(trees)
#'
#' # With new plots like these 50, in place of more trees from the same ones:
#' dpl_forecast(colSums(BCI > 0), units = 50, times = 2, seed = 1)
#' @export
dpl_forecast <- function(counts, times = c(2, 10, 100), min_count = 1, units = 0, at_least = 1, ...,
                         seed = NULL, via = c("auto", "command", "cmdstanr")) {
  if (!is.numeric(times) || !length(times)) refuse("times must be numbers, such as c(2, 10).")
  counts <- without_units(counts, units)
  seen <- function(counts) sum(counts >= max(min_count, at_least))
  if (uses_cmdstanr(match.arg(via))) {
    if (at_least != 1) refuse("at_least needs the command. ", how_to_install)
    finish <- function(found, counts) cbind(found["times"], seen = seen(counts), found[band_ends])
    table <- run_cmdstanr("dpl_forecast", counts, finish, seed, times = times,
                          min_count = min_count, units = units, ...)
    assumption <- NULL
  } else {
    found <- run_on_counts("predict", counts, seed, times = times, min_count = min_count,
                           incidence = if (units != 0) units,
                           at_least = if (at_least != 1) at_least, ...)
    now <- vapply(as_samples(counts), seen, 0L)
    if (is_one_sample(counts)) {
      table <- cbind(forecast_rows(found$predictions, unname(now)), ok = found$ok)
      assumption <- found$assumption
    } else {
      rows <- found$results
      now <- unname(now[match(trimws(field(rows, "data")), trimws(names(now)))])
      table <- by_sample(rows, cbind(forecast_rows(rows, now), ok = field(rows, "ok")))
      assumption <- unique(field(rows, "assumption"))
    }
  }
  items <- if (at_least == 1) "distinct items" else paste("items seen", at_least, "times or more")
  result(table, "dpl_forecast", paste(
    paste0("q50 is the median number of ", items, ", and q2.5 to q97.5 its 95% band."), assumption
  ))
}

forecast_rows <- function(records, seen) {
  items <- fields(lapply(records, `[[`, "k"), band_ends)
  effort <- if (anyNA(field(records, "units"))) "n" else "units"
  cbind(fields(records, c("times", effort)), seen, items, bands(records, "coverage"))
}

#' How diverse is the population?
#'
#' Estimates the entropy, Hill numbers and coverage of the population, unseen items included. To
#' test whether groups of samples differ, use [dpl_study()].
#'
#' @inheritParams dpl_forecast
#' @param n A sample size at which to give richness and Hill numbers too. Many samples get a common
#'   size by default.
#' @return A data frame with a row a sample. Each estimate has its median under its own name, and
#'   its interval in two more columns, such as `entropy_q2.5` and `entropy_q97.5`.
#'
#'   | column | |
#'   |---|---|
#'   | `n`, `k` | the observations, and the distinct items among them |
#'   | `coverage` | the share of the population whose items were seen |
#'   | `entropy` | Shannon's, in nats |
#'   | `hill_1`, `hill_2` | the exponential of entropy, and the inverse of Simpson's index |
#'   | `total` | the number of items in all; `NA` unless discovery levels off |
#'   | `richness_at_least` | a lower bound on that number |
#'   | names with `_at_size`, `_at_coverage` | expected in a sample of a common size or coverage |
#' @examplesIf nzchar(Sys.which("dplstan")) && requireNamespace("vegan", quietly = TRUE)
#' data(BCI, package = "vegan")
#' dpl_diversity(colSums(BCI), seed = 1)
#' plot(dpl_diversity(BCI[1:4, ], seed = 1))
#' @export
dpl_diversity <- function(counts, n = NULL, units = 0, ..., seed = NULL) {
  counts <- without_units(counts, units)
  found <- run_on_counts("diversity", counts, seed, n = n, incidence = if (units != 0) units, ...)
  rows <- if (is_one_sample(counts)) list(found) else found$results
  table <- diversity_rows(rows)
  if (!is_one_sample(counts)) table <- by_sample(rows, table)
  common <- function(name, words) {
    value <- stats::na.omit(field(rows, name))
    if (length(value)) paste0(words, " ", rounded(value[1]), ".")
  }
  result(table, "dpl_diversity", paste(
    "Medians and 95% intervals for the population, unseen items included. Entropy is in nats.",
    common("common_size", "The common size is"), common("common_coverage", "The common coverage is")
  ))
}

diversity_rows <- function(records) {
  records <- lapply(records, function(record) {
    c(record, stats::setNames(as.list(record$hill), sprintf("hill_%s", field(record$hill, "q"))))
  })
  table <- cbind(
    fields(records, c("n", "k")),
    bands(records, c("coverage", "entropy", "hill_1", "hill_2")),
    bands(records, "total", keep = TRUE),
    fields(records, "richness_at_least"),
    bands(records, c(paste0(c("richness", "hill_1", "hill_2", "evenness"), "_at_size"),
                     "richness_at_coverage"))
  )
  cbind(table, fields(records, "ok"))
}

#' Which model fits?
#'
#' Fits four power-law models and two rivals with no power law, the lognormal and the negative
#' binomial. Ranks them by their evidence, and checks each against the data.
#'
#' @inheritParams dpl_exponents
#' @param models The names of the models to fit, in place of the usual ones.
#' @return A data frame with a row a `model`, best first: its `log_evidence`, with a standard error;
#'   `ks`, a distance between its replicates and the data; `passes_checks`; its exponents, where it
#'   has them; and `ok`. For one sample, it prints with a verdict in words.
#' @examplesIf nzchar(Sys.which("dplstan")) && requireNamespace("vegan", quietly = TRUE)
#' data(BCI, package = "vegan")
#' dpl_compare(colSums(BCI), models = c("ggp", "lognormal"), seed = 1)
#' @export
dpl_compare <- function(counts, models = NULL, min_count = 1, ..., seed = NULL) {
  found <- run_on_counts("compare", counts, seed, model = models, min_count = min_count, ...)
  scores <- c("log_evidence", "log_evidence_se", "ks", "passes_checks")
  if (is_one_sample(counts)) {
    rows <- c(found$models, found$rivals)
    exponents <- bands(lapply(rows, `[[`, "parameters"), c("sigma", "tau"), keep = TRUE)
    table <- cbind(model = names(rows), fields(rows, scores), exponents, fields(rows, "ok"))
    sample <- rep(1, nrow(table))
  } else {
    rows <- found$results
    exponents <- paste0(rep(c("sigma", "tau"), each = 3), c("", "_q2.5", "_q97.5"))
    table <- by_sample(rows, fields(rows, c("model", scores, exponents, "ok")))
    sample <- match(table$sample, table$sample)
  }
  table <- table[order(sample, !table$ok, -table$log_evidence), ]
  row.names(table) <- NULL
  result(table, "dpl_compare", in_r_terms(as.character(found$verdict)))
}
