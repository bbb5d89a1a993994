# dplstan for R, through cmdstanr. Keep this file beside the Stan programs. Load it with source(),
# and call dpl_exponents(counts) or dpl_forecast(counts, times = 10). The R package runs it too.
#
# `counts` has one number for each item. Further arguments go to cmdstanr's $sample(), and each
# result carries cmdstanr's fit as attr(result, "fit").

.dpl_folder <- local({
  sourced <- Filter(is.character, lapply(sys.frames(), function(frame) frame$ofile))
  if (!length(sourced)) stop("Load dplstan.R with source(), so that it finds the Stan programs.")
  file <- sourced[[length(sourced)]]
  dirname(normalizePath(if (file.exists(file)) file else basename(file))) # or chdir = TRUE
})

# A program's text, with its includes resolved.
.dpl_source <- function(file) {
  lines <- lapply(readLines(file.path(.dpl_folder, file)), function(line) {
    if (grepl("^ *#include ", line)) .dpl_source(sub("^ *#include ", "", line)) else line
  })
  unlist(lines)
}

.dpl_data <- function(counts, min_count) {
  if (!is.numeric(counts) || length(dim(counts)) > 1 ||
        !all(is.finite(counts) & counts >= 0 & counts == round(counts))) {
    stop("counts must be a vector of whole numbers, one for each item. Use table() on tokens, ",
         "and colSums() or rowSums() on a table of samples.", call. = FALSE)
  }
  spectrum <- rle(sort(as.numeric(counts[counts >= min_count])))
  if (!length(spectrum$values)) stop("No count reaches min_count.", call. = FALSE)
  least <- spectrum$values[1]
  if (min_count == 1 && least > 1) {
    warning("The least count is ", least, ". If rarer items were left out, give min_count = ",
            least, ".", call. = FALSE)
  }
  list(J = length(spectrum$values), sizes = as.array(spectrum$values),
       clusters = as.array(spectrum$lengths), min_count = min_count)
}

# A program is compiled once, into the user's cache, under a name that follows from its text.
.dpl_sample <- function(model, data, watched, settings) {
  cache <- file.path(tools::R_user_dir("dplstan", "cache"), cmdstanr::cmdstan_version())
  dir.create(cache, recursive = TRUE, showWarnings = FALSE)
  file <- cmdstanr::write_stan_file(.dpl_source(paste0(model, ".stan")), dir = cache)
  defaults <- list(data = data, parallel_chains = 4, iter_warmup = 200, metric = "unit_e",
                   adapt_delta = 0.97, sig_figs = 12, refresh = 0, show_messages = FALSE,
                   show_exceptions = FALSE)
  fit <- do.call(cmdstanr::cmdstan_model(file)$sample, utils::modifyList(defaults, settings))
  checks <- fit$summary(watched, "rhat", "ess_bulk", "ess_tail")
  if (any(checks$rhat > 1.01, checks$ess_bulk < 400, checks$ess_tail < 400,
          fit$diagnostic_summary("divergences", quiet = TRUE)$num_divergent > 0, na.rm = TRUE)) {
    warning("The sampler failed its diagnostics, so the result is doubtful. Try ",
            "adapt_delta = 0.995 and iter_sampling = 4000.", call. = FALSE)
  }
  fit
}

.dpl_bands <- function(draws) {
  ends <- t(apply(draws, 2, stats::quantile, c(0.025, 0.5, 0.975)))
  data.frame(q2.5 = ends[, 1], q50 = ends[, 2], q97.5 = ends[, 3], row.names = colnames(draws))
}

# The exponents of rare items (sigma) and of common ones (tau), with 95% intervals.
dpl_exponents <- function(counts, model = c("gbfry", "beta_prime"), min_count = 1, ...) {
  data <- c(.dpl_data(counts, min_count), list(
    psi_on_grid = 1, prior_logit_sigma = c(0, 1), prior_log_delta = c(0, 1),
    prior_log_eta = c(0, 10)
  ))
  fit <- .dpl_sample(match.arg(model), data, c("sigma", "tau"), list(...))
  if (max(fit$draws("grid_load")) > 1) {
    warning("Some draws left the quadrature's range, so the result is doubtful.", call. = FALSE)
  }
  structure(.dpl_bands(fit$draws(c("sigma", "tau"), format = "matrix")), fit = fit)
}

# The distinct items at `times` the present effort, with 95% bands, from the flexible model.
# If the counts are numbers of sampling units that hold each item, give how many `units` there are.
dpl_forecast <- function(counts, times = c(2, 10, 100), min_count = 1, units = 0, ...) {
  data <- .dpl_data(counts, min_count)
  if (!is.numeric(times) || !length(times) || !all(is.finite(times) & times >= 1)) {
    stop("times must be numbers of 1 or more.", call. = FALSE)
  }
  if (units != 0 && units < max(data$sizes)) {
    stop("units is ", units, ", but an item occurs in ", max(data$sizes), ".", call. = FALSE)
  }
  if (max(times) > 1000) warning("Beyond 1,000 times, a forecast is a guess.", call. = FALSE)
  data <- c(data, list(units = units, open_ended = 0, R = length(times), times = as.array(times)))
  fit <- .dpl_sample("flexible", data, "new_items", list(...))
  items <- sum(data$clusters) + .dpl_bands(fit$draws("new_items", format = "matrix"))
  structure(data.frame(times, round(items), row.names = NULL), fit = fit)
}
