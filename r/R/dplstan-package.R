#' Exponents, diversity and forecasts from counts of items
#'
#' | question | function |
#' |---|---|
#' | Do my groups of samples differ in diversity? | [dpl_study()] |
#' | How diverse is the population, unseen items included? | [dpl_diversity()] |
#' | How many new items will more data bring? | [dpl_forecast()] |
#' | What are the exponents of rare and of common items? | [dpl_exponents()] |
#' | Which model fits? | [dpl_compare()] |
#' | All of it, in a page to share | [dpl_report()] |
#'
#' @section What does the work:
#' The functions call the `dplstan` command. To get it, run `pip install .` in a clone of the
#' repository; it needs Python 3.11 and no compiler. If R does not find it on the `PATH`, set
#' `options(dplstan.command = "path/to/dplstan")`. Its warnings and errors become R's.
#'
#' Without it, [dpl_exponents()] and [dpl_forecast()] run the same Stan programs through cmdstanr.
#' Each is compiled once, in a few minutes, into `tools::R_user_dir("dplstan", "cache")`.
#'
#' @section Results:
#' Estimates are posterior medians, and `q2.5` and `q97.5` are the ends of a 95% interval. `ok` is
#' `FALSE` where the sampler failed its diagnostics. Results are data frames, which `print()` rounds
#' and `plot()` draws; `as.data.frame()` shows every column in full.
#' @keywords internal
"_PACKAGE"
