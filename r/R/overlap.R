#' How alike are two populations, and what will their samples share?
#'
#' Two samples of one population look unlike, since each misses items that the other has. This
#' estimates the populations' similarities without that bias, and forecasts the shared items.
#'
#' @inheritParams dpl_study
#' @param counts A matrix, data frame or two-way `table` with **a row a sample** and a column an
#'   item, as in vegan; a list of vectors whose items have names; or a phyloseq object.
#' @param group The name of a column of `metadata`. The samples of each level are pooled.
#' @param between The names of the two samples, or the two levels of `group`, if there are more.
#' @param times Forecast at these multiples of the present effort. A pair in a list, as in
#'   `list(c(1, 10))`, gives each sample its own multiple.
#' @param file Where to save the figure, as .pdf, .svg or .png.
#' @param ... Further options of `dplstan overlap`, with `_` for `-`, such as `draws = 1000`.
#' @return A list. An estimate is a median, and its 95% interval ends at the columns `_q2.5` and
#'   `_q97.5`.
#'
#'   | element | |
#'   |---|---|
#'   | `similarity` | each `measure`, as `observed` in the samples, and for the `population` |
#'   | `unseen_in` | the `share` of the other population whose items each `sample` lacks |
#'   | `forecasts` | the `shared` items, Sorensen's index and the similarities at each effort |
#'   | `observed` | the same measures now |
#'   | `ok` | whether the sampler passed its diagnostics |
#' @examplesIf nzchar(Sys.which("dplstan")) && requireNamespace("vegan", quietly = TRUE)
#' data(BCI, package = "vegan")
#' dpl_overlap(BCI, between = c("1", "50"))$similarity
#' @export
dpl_overlap <- function(counts, metadata = NULL, group = NULL, between = NULL, times = 10,
                        file = NULL, ..., seed = NULL) {
  if (is_one_sample(counts)) refuse("An overlap needs two samples: give a row for each.")
  samples <- as_samples(counts)
  if (is.list(counts) && !is.data.frame(counts)) check_item_names(counts)
  if (!is.null(group)) samples <- pooled(samples, counts, as_metadata(metadata, counts), group)
  between <- enc2utf8(as.character(between %||% names(samples)))
  if (length(between) != 2 || anyDuplicated(between) || !all(between %in% names(samples))) {
    refuse("An overlap is of two samples or groups. Choose two of ", a_few(names(samples)),
           " with between.")
  }
  table <- samples_file(samples[between])
  options <- list(times = vapply(times, paste, "", collapse = ","), plot = page(file),
                  seed = some_seed(seed), ...)
  found <- run_command("overlap", list(counts.csv = table$lines), c(table$options, options))
  overlap_result(found)
}

# as_samples() matches the vectors of a list by name only if each names every item once.
check_item_names <- function(vectors) {
  is_named <- function(items) length(items) && !anyNA(items) && all(nzchar(items))
  items <- lapply(vectors, names)
  if (!all(vapply(items, is_named, NA)) || any(vapply(items, anyDuplicated, 0L) > 0)) {
    refuse("Each vector must name its items, once each, or their overlap is unknown. Or give a ",
           "matrix.")
  }
}

pooled <- function(samples, counts, metadata, group) {
  check_columns(group, metadata)
  if (length(group) != 1) refuse("group must name one column of metadata.")
  rows <- match(names(samples), sample_names(metadata, names(samples), colnames(counts)))
  levels <- factor(metadata[[group]][rows], exclude = c(NA, ""))
  if (anyNA(levels)) {
    warning("Not pooled, with no value of ", group, ": ", a_few(names(samples)[is.na(levels)]), ".",
            call. = FALSE)
  }
  lapply(split(samples, levels), Reduce, f = `+`)
}

overlap_result <- function(found) {
  estimates <- function(records, name) {
    bands(lapply(records, function(record) stats::setNames(list(record), name)), name)
  }
  observed <- unlist(found$observed)
  measure <- names(found$population)
  times <- vapply(found$predictions, function(row) rep_len(unlist(row$times), 2), numeric(2))
  tables <- list(
    similarity = cbind(measure, observed = unname(observed[measure]),
                       estimates(found$population, "population")),
    unseen_in = cbind(sample = names(found$unseen_in), estimates(found$unseen_in, "share")),
    forecasts = cbind(times_first = times[1, ], times_second = times[2, ],
                      bands(found$predictions, names(observed)))
  )
  c(lapply(tables, result, NULL, NULL), list(observed = observed, ok = found$ok))
}
