# From the command's JSON to data frames, and how those print.

# One field of every record, with NA where it is null or absent. Several names go down a level each.
field <- function(records, ...) {
  pick <- function(record, name) if (is.list(record)) record[[name]]
  values <- lapply(records, function(record) Reduce(pick, c(...), record) %||% NA)
  unlist(values, use.names = FALSE) %||% logical()
}

fields <- function(records, names) {
  list2DF(lapply(stats::setNames(nm = names), function(name) field(records, name)))
}

band_ends <- c("q2.5", "q50", "q97.5")

# Each named band as three columns: its median, under the name itself, and its two ends. A band that
# no record has is left out, unless `keep`.
bands <- function(records, names, keep = FALSE) {
  columns <- list()
  for (name in names) {
    ends <- lapply(c("q50", "q2.5", "q97.5"), function(end) as.numeric(field(records, name, end)))
    if (keep || !all(is.na(ends[[1]]))) columns[paste0(name, c("", "_q2.5", "_q97.5"))] <- ends
  }
  list2DF(columns, length(records))
}

band_names <- function(table) sub("_q2.5$", "", grep("_q2.5$", names(table), value = TRUE))

# The rows of a batch, led by their samples' names.
by_sample <- function(records, table) cbind(sample = field(records, "data"), table)

result <- function(table, class, notes) {
  structure(table, class = c(class, "dpl_table", "data.frame"), notes = notes)
}

rounded <- function(numbers, digits = 3, ...) {
  text <- format(numbers, digits = digits, big.mark = ",", decimal.mark = ".",
                 scientific = FALSE, trim = TRUE, ...)
  ifelse(is.na(numbers), "-", text)
}

# With the decimals that give two figures to the estimate, and to the interval's width.
interval <- function(middle, low, high) {
  decimals <- pmin(pmax(1 - floor(log10(pmin(high - low, abs(middle)))), 0), 8)
  decimals[is.na(decimals) | high == low | middle == 0] <- 2
  show <- function(numbers) {
    prettyNum(sprintf("%.*f", as.integer(decimals), numbers), big.mark = ",", decimal.mark = ".",
              preserve.width = "none")
  }
  ifelse(is.na(middle), "-", sprintf("%s (%s to %s)", show(middle), show(low), show(high)))
}

# The table as text, with each band in one column.
readable <- function(table) {
  table <- as.data.frame(table)
  for (name in intersect(band_names(table), names(table))) {
    ends <- paste0(name, "_", band_ends[-2])
    if (!all(ends %in% names(table))) next
    table[[name]] <- interval(table[[name]], table[[ends[1]]], table[[ends[2]]])
    table[ends] <- NULL
  }
  if (all(c("log_evidence", "log_evidence_se") %in% names(table))) {
    table$log_evidence <- sprintf("%.2f (%.2f)", table$log_evidence, table$log_evidence_se)
    table$log_evidence_se <- NULL
    names(table)[names(table) == "log_evidence"] <- "log_evidence (se)"
  }
  table[] <- lapply(table, function(column) if (is.numeric(column)) rounded(column) else column)
  table
}

say <- function(paragraphs) {
  for (paragraph in paragraphs) writeLines(c("", strwrap(paragraph)))
}

#' @export
print.dpl_table <- function(x, ...) {
  # With its exponents' intervals, a comparison would not fit a console.
  shown <- readable(if (inherits(x, "dpl_compare")) x[!grepl("_q[0-9.]+$", names(x))] else x)
  if (nrow(shown) == 1 && inherits(x, "dpl_diversity")) {
    writeLines(paste(format(names(shown)), vapply(shown, format, "")))
  } else {
    print(shown, row.names = FALSE, ...)
  }
  say(attr(x, "notes"))
  invisible(x)
}
