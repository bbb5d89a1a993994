# The data frame of a study: which row is whose, and its columns as a file for the command.

as_metadata <- function(metadata, counts) {
  if (is.null(metadata) && inherits(counts, "phyloseq")) {
    metadata <- phyloseq::sample_data(counts, errorIfNULL = FALSE)
  }
  if (inherits(metadata, "sample_data")) {
    metadata <- data.frame(unclass(metadata), row.names = row.names(metadata), check.names = FALSE)
  }
  if (!is.null(metadata) && !is.data.frame(metadata)) {
    refuse("metadata must be a data frame with a row a sample.")
  }
  metadata
}

as_text <- function(column) {
  text <- if (is.numeric(column)) sprintf("%.15g", column) else as.character(column)
  ifelse(is.na(column), "", text)
}

# The name of each row's sample: the row names, or else the column that holds most of `samples`.
sample_names <- function(metadata, samples, items) {
  rows <- row.names(metadata)
  numbered <- is.integer(attr(metadata, "row.names"))
  if (!numbered && any(rows %in% samples)) return(rows)
  columns <- Filter(function(names) !anyDuplicated(names[names %in% samples]),
                    lapply(Filter(is.atomic, as.list(metadata)), as_text))
  found <- vapply(columns, function(names) sum(samples %in% names), 0L)
  best <- found == max(found, 0) & found > min(length(samples), length(rows)) / 2
  candidates <- unique(unname(columns[best]))
  # A tibble numbers its rows afresh when it is subset, so those numbers name nothing.
  if (any(rows %in% samples) && (identical(class(metadata), "data.frame") ||
                                   identical(rows, samples))) {
    candidates <- unique(c(list(rows), candidates))
  }
  if (length(candidates) == 1) return(candidates[[1]])
  if (length(candidates)) {
    refuse("The samples could be matched to metadata in more than one way, such as by the column ",
           a_few(names(columns)[best][1]), ". Make that its row names, or leave it out.")
  }
  if (!numbered && any(rows %in% items)) {
    refuse("metadata names the columns of counts. Samples must be rows, so give t(counts).")
  }
  refuse("Neither the row names of metadata (", a_few(rows), ") nor a column of it names the ",
         "samples (", a_few(samples), "). Give a data.frame with their names as its row names.")
}

check_columns <- function(columns, metadata) {
  if (!is.character(columns) && !is.null(columns)) {
    refuse('group, adjust and average are names of columns of metadata, as in group = "site".')
  }
  if (length(columns) && is.null(metadata)) refuse("Give metadata, with a row a sample.")
  if (length(lacking <- setdiff(columns, names(metadata)))) {
    refuse("metadata has no column ", a_few(lacking), ". It has ", toString(names(metadata)), ".")
  }
}

# As for lm(), a date or a time is a quantity.
is_quantity <- function(column) {
  is.numeric(column) || inherits(column, c("Date", "POSIXt", "difftime"))
}

# R knows whether a column holds levels or quantities, and QIIME 2's row of types passes that on.
metadata_lines <- function(metadata, names) {
  cells <- lapply(metadata, function(column) {
    if (!is_quantity(column)) return(c("categorical", as_text(column)))
    c("numeric", as_text(as.numeric(column)))
  })
  cells <- lapply(c(list(`sample-id` = c("#q2:types", names)), cells), quoted)
  c(paste(quoted(names(cells)), collapse = ","), do.call(paste, c(unname(cells), sep = ",")))
}

with_kinds <- function(columns, metadata) {
  numeric <- vapply(metadata[columns], is_quantity, NA)
  paste0(columns, ifelse(numeric, ":number", ":levels"), recycle0 = TRUE)
}
