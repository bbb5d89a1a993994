#' Do groups of samples differ in diversity or in composition?
#'
#' Rarefies the samples to a common size, so that deeper ones gain nothing. It then compares the
#' groups in richness, Hill 1 and Hill 2, and tests whether they hold different items. It also
#' estimates each sample's diversity and coverage, and forecasts its new items, from a model in
#' which the samples share a curve.
#'
#' @inheritParams dpl_forecast
#' @param counts A matrix, data frame or two-way `table` with **a row a sample** and a column an
#'   item, as in vegan; a list of vectors; or a phyloseq object.
#' @param metadata A data frame with a row a sample. It is matched to the samples by name, through
#'   its row names or a column, and names that either side lacks are warned of. A phyloseq object
#'   brings its own.
#' @param group The name of a column of `metadata`. As in `lm()`, a numeric column is a quantity,
#'   and the ratio is for a rise of 1; any other holds levels. Several give their combinations.
#' @param adjust Names of columns to allow for, such as a block, a subject or an age. If `group`
#'   names a treatment and a time, give the subject here to test their interaction.
#' @param against The level to compare the others with. For a factor it is the first by default.
#'   `NA`, the default for text, compares every pair of up to six levels.
#' @param average The name of a column, such as a cage, whose samples count as one replicate.
#' @param n The common size; smaller samples are left out. By default it is the smallest sample's
#'   size, after dropping samples under a quarter of the lowest group median.
#' @param times Forecast each sample at these multiples of its effort; by default 2 and 10.
#' @param fit `FALSE` only compares the groups, which is immediate.
#' @param file Where to write the study's report, as one HTML page.
#' @param ... Further options of `dplstan study`, with `_` for `-`, such as
#'   `item_name = "species"`.
#' @return A list, which prints as a summary and has a [plot()][plot.dpl_study] method.
#'
#'   | element | |
#'   |---|---|
#'   | `contrasts` | for each `measure`, the `ratio` of `level` to `against` |
#'   | `composition` | PERMANOVA's `r2`, `f` and `p`, and the `dispersion_p` of `betadisper` |
#'   | `differing_items` | each common `item`, with its `p` and its false discovery rate `q` |
#'   | `ordination` | each `sample` on the first two principal coordinates |
#'   | `samples` | each one's `group`, its `rarefied_` measures at the common size, and estimates |
#'   | `forecasts` | as from [dpl_forecast()] |
#'   | `left_out` | the samples that take no part in the contrasts, each with its `reason` |
#'   | `common_size`, `ok` | |
#'   | `findings`, `method` | the answer in words, and how it was reached |
#'
#'   A ratio's 95% interval runs from `low` to `high`, and its `p` is adjusted over the levels.
#'   The three elements on composition are `NULL` without a `group`, or if the items have no names.
#'   If the groups differ in size, rely on `corrected_dispersion_p`, which has `bias.adjust = TRUE`.
#'
#'   The estimates are for each sample's population, as from [dpl_diversity()]. Do not test them:
#'   the shared curve pulls them together, so they are not independent. For a model of your own, use
#'   the `rarefied_` columns.
#' @examplesIf nzchar(Sys.which("dplstan")) && requireNamespace("vegan", quietly = TRUE)
#' data(mite, mite.env, package = "vegan")
#' study <- dpl_study(mite, mite.env, group = "Topo", adjust = "WatrCont", fit = FALSE)
#' study
#' plot(study)
#' @export
dpl_study <- function(counts, metadata = NULL, group = NULL, adjust = NULL, against = NULL,
                      average = NULL, n = NULL, times = NULL, fit = TRUE, file = NULL, ...,
                      seed = NULL) {
  if (is_one_sample(counts)) refuse("A study needs many samples: give a row for each.")
  samples <- as_samples(counts)
  metadata <- as_metadata(metadata, counts)
  check_columns(group, metadata)
  check_columns(c(adjust, average), metadata)
  table <- study_file(samples, item_names(counts))
  files <- list(counts.csv = table$lines)
  options <- c(table$options, list(n = n, times = times, no_fit = if (!fit) TRUE,
                                   output = page(file), seed = some_seed(seed), ...))
  column <- NULL
  if (length(used <- unique(c(group, adjust, average)))) {
    names <- sample_names(metadata, names(samples), colnames(counts))
    metadata <- as.data.frame(metadata)[used]
    files$metadata.csv <- metadata_lines(metadata, names)
    if (length(group) == 1) column <- metadata[[group]][names %in% names(samples)]
    against <- against %||% levels(if (is.factor(column)) droplevels(column))[1]
    options <- c(options, list(
      metadata = "metadata.csv", group = with_kinds(group, metadata), average = average,
      adjust = with_kinds(adjust, metadata), against = against[!is.na(against)]
    ))
  }
  study_result(run_command("study", files, options), levels(column))
}

# NULL for a list whose vectors do not all name their items, since a position there means nothing.
item_names <- function(counts) {
  if (!is.list(counts) || is.data.frame(counts)) {
    table <- as_community(counts)
    return(colnames(table) %||% seq_len(ncol(table)))
  }
  named <- vapply(counts, function(x) !is.null(names(x)) && !anyDuplicated(names(x)), NA)
  if (all(named)) unique(unlist(lapply(counts, names)))
}

# Each name follows its position, so that none can be taken for a total or a remark.
study_file <- function(samples, items) {
  if (is.null(items)) return(spectra_file(samples))
  labels <- quoted(paste0("item ", seq_along(items), ": ", gsub("[[:cntrl:]]", " ", items)))
  rows <- Map(function(name, counts) {
    seen <- if (any(counts > 0)) which(counts > 0) else 1
    paste(quoted(name), labels[seen], whole(counts[seen]), sep = ",")
  }, names(samples), samples)
  list(lines = c("sample,item,count", unlist(rows, use.names = FALSE)),
       options = list(samples = "sample", items = "item", counts = "count"))
}

without_positions <- function(text) gsub("(^|['\"])item [0-9]+: ", "\\1", text)

study_result <- function(found, levels) {
  rows <- found$samples
  rarefied <- fields(lapply(rows, `[[`, "at_common_size"), names(measures))
  samples <- cbind(
    fields(rows, c("sample", if (!is.null(found$group)) "group", "n", "k")),
    stats::setNames(rarefied, paste0("rarefied_", names(rarefied))),
    bands(rows, c("coverage", "entropy", "hill_1", "hill_2"))
  )
  if (length(found$groups)) {
    present <- names(found$groups)
    samples$group <- factor(samples$group, present[order(match(present, trimws(levels)))])
  }
  predictions <- lapply(rows, `[[`, "predictions")
  forecasts <- NULL
  if (length(each <- rep(seq_along(rows), lengths(predictions)))) {
    samples$ok <- field(rows, "ok")
    forecasts <- forecast_rows(do.call(c, predictions), samples$k[each])
    forecasts <- cbind(sample = samples$sample[each], forecasts, ok = samples$ok[each])
    forecasts <- result(forecasts, "dpl_forecast", NULL)
  }
  compared <- !is.null(found$composition)
  items <- fields(found$differing_items, item_columns)
  items$item <- without_positions(items$item)
  structure(class = "dpl_study", list(
    contrasts = fields(found$contrasts, c("measure", "level", "against", "ratio", "low", "high",
                                          "p")),
    composition = if (compared) as.list(fields(list(found$composition), test_figures)),
    differing_items = if (compared) items,
    ordination = if (compared) ordination_of(rows, found$composition$axes),
    samples = result(samples, "dpl_diversity", NULL),
    forecasts = forecasts,
    left_out = data.frame(sample = as.character(names(found$why_left_out)),
                          reason = as.character(found$why_left_out)),
    common_size = found$common_size,
    group = found$group,
    findings = in_r_terms(without_positions(as.character(found$findings))),
    notes = in_r_terms(as.character(found$notes)),
    method = found$method,
    ok = found$ok
  ))
}

ordination_of <- function(rows, axes) {
  rows <- Filter(function(row) !is.null(row$ordination), rows)
  places <- vapply(rows, function(row) as.numeric(row$ordination), numeric(2))
  table <- data.frame(sample = field(rows, "sample"), axis_1 = places[1, ], axis_2 = places[2, ])
  structure(table, shares = as.numeric(axes))
}

test_figures <- c("r2", "f", "p", "dispersion_p", "corrected_dispersion_p")
item_columns <- c("item", "level", "against", "difference", "share_in_level", "share_in_against",
                  "p", "q")
measures <- c(richness = "Richness", hill_1 = "Hill 1", hill_2 = "Hill 2")

#' @export
print.dpl_study <- function(x, ...) {
  sizes <- table(x$samples$group)
  groups <- if (is.factor(x$samples$group)) {
    paste0("; ", x$group, ": ", toString(paste0(names(sizes), " (", sizes, ")")))
  }
  writeLines(strwrap(paste0("A study of ", nrow(x$samples), " samples", groups)))
  say(x$findings)
  if (nrow(shown <- x$contrasts)) {
    shown$`ratio (95% interval)` <- interval(shown$ratio, shown$low, shown$high)
    shown$p <- vapply(shown$p, format.pval, "", digits = 2, eps = 1e-4, scientific = FALSE)
    levels <- if (is.factor(x$samples$group)) c("level", "against")
    cat("\n")
    print(shown[c("measure", levels, "ratio (95% interval)", "p")], row.names = FALSE)
  }
  parts <- c("contrasts", "differing_items", "ordination", "samples", "forecasts", "left_out")
  say(c(
    if (nrow(x$left_out) && nrow(x$contrasts)) paste("Left out:", a_few(x$left_out$sample)),
    x$notes,
    if (!x$ok) "A fit failed its diagnostics: see the column ok of $samples.",
    paste("Data frames:", toString(paste0("$", parts[vapply(x[parts], NROW, 0L) > 0])))
  ))
  invisible(x)
}

# The command runs in another folder, so it needs a full path.
page <- function(file) {
  if (is.null(file)) return(NULL)
  if (!is.character(file) || length(file) != 1) refuse('file must be a path, such as "page.html".')
  if (!dir.exists(dirname(file))) refuse("There is no folder ", a_few(dirname(file)), ".")
  file.path(normalizePath(dirname(file)), basename(file))
}

#' Write a report, as one HTML page
#'
#' For one sample, the page has the exponents, the verdict on the models, their checks, the forecast
#' and the diversity. For many, it is the page of [dpl_study()].
#'
#' @inheritParams dpl_study
#' @param counts One sample, as a vector or a one-way `table`; or many, as for [dpl_study()].
#' @param file Where to write the page. It needs no other file, and no network.
#' @param ... For one sample, options of `dplstan report`, such as `min_count = 2`. For many,
#'   arguments of [dpl_study()], such as `metadata` and `group`.
#' @return The page's full path, invisibly. `browseURL()` opens it.
#' @examplesIf nzchar(Sys.which("dplstan")) && requireNamespace("vegan", quietly = TRUE)
#' data(mite, mite.env, package = "vegan")
#' page <- tempfile(fileext = ".html")
#' dpl_report(mite, page, metadata = mite.env, group = "Topo", fit = FALSE)
#' if (interactive()) browseURL(page)
#' @export
dpl_report <- function(counts, file = "report.html", ..., seed = NULL) {
  path <- page(file)
  if (is_one_sample(counts)) {
    run_on_counts("report", counts, seed, output = path, ...)
  } else {
    dpl_study(counts, ..., file = path, seed = seed)
  }
  invisible(path)
}
