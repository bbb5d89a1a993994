# From what R users hold to a named list of samples, and from that to a file for the command.

refuse <- function(...) stop(..., call. = FALSE)

`%||%` <- function(value, otherwise) if (is.null(value)) otherwise else value

a_few <- function(names) {
  shown <- encodeString(utils::head(as.character(names), 5), quote = '"')
  paste0(paste(shown, collapse = ", "), if (length(names) > 5) ", ...")
}

check_counts <- function(counts, where = "counts") {
  if (!is.numeric(counts)) {
    refuse(where, " must be numbers, one for each item. Use table() on words or on records.")
  }
  wrong <- counts[!(is.finite(counts) & counts >= 0 & counts == round(counts))]
  if (length(wrong)) {
    refuse(
      where, " must be whole numbers of 0 or more, but one is ", wrong[1], ". ",
      if (is.na(wrong[1])) "If that means absent, set it to 0." else "Give the raw counts."
    )
  }
}

# A matrix with a row a sample, from a table of any kind.
as_community <- function(counts) {
  if (inherits(counts, c("phyloseq", "otu_table"))) {
    otus <- phyloseq::otu_table(counts)
    counts <- if (phyloseq::taxa_are_rows(otus)) t(otus@.Data) else otus@.Data
  }
  if (is.data.frame(counts) && !all(numeric <- vapply(counts, is.numeric, NA))) {
    refuse(
      "counts has columns that are not numbers: ", a_few(names(counts)[!numeric]), ". Make the ",
      "samples' names the row names. For records, use xtabs(count ~ sample + item, records)."
    )
  }
  if (length(dim(counts)) != 2 || ncol(counts) < 2) {
    refuse("A table of counts needs a row a sample and a column an item. Give one sample as a ",
           "vector.")
  }
  as.matrix(counts)
}

is_one_sample <- function(counts) !isS4(counts) && !is.list(counts) && length(dim(counts)) < 2

# Vectors that name their items get the same items, in the same order.
matched_by_name <- function(vectors) {
  is_named <- function(x) is.numeric(x) && !is.null(names(x)) && !anyDuplicated(names(x))
  if (!all(vapply(vectors, is_named, NA))) return(vectors)
  items <- unique(unlist(lapply(vectors, names)))
  lapply(vectors, function(x) replace(numeric(length(items)), match(names(x), items), x))
}

# iNEXT's incidence frequencies begin with the number of units, which is no item.
without_units <- function(counts, units) {
  begins_so <- function(x) {
    is_named <- grepl("[a-z]", names(x)[1] %||% "", ignore.case = TRUE) &&
      !grepl("^(n?t|n|u|[xv]1?|total|.*(unit|plot|site|sample|trap)s?)$", tolower(names(x)[1]))
    is_one_sample(x) && is.numeric(x) && isTRUE(x[1] == units) && !is_named
  }
  is_list <- is.list(counts) && !is.data.frame(counts)
  vectors <- if (is_list) counts else list(counts)
  found <- vapply(vectors, begins_so, NA)
  if (!isTRUE(units > 0) || !any(found)) return(counts)
  warning("Took the first entry, ", units, ", as the number of units, as iNEXT writes it. If it ",
          "is an item that every unit holds, put another ", units, " before it.", call. = FALSE)
  vectors[found] <- lapply(vectors[found], `[`, -1)
  if (is_list) vectors else vectors[[1]]
}

as_samples <- function(counts) {
  if (is_one_sample(counts)) {
    check_counts(counts)
    samples <- list(counts)
  } else if (is.list(counts) && !is.data.frame(counts)) {
    if (!all(vapply(counts, is_one_sample, NA))) refuse("A list must have a vector a sample.")
    samples <- matched_by_name(counts)
  } else {
    samples <- asplit(as_community(counts), 1)
  }
  names <- names(samples) %||% as.character(seq_along(samples))
  if (any(unfit <- is.na(names) | !nzchar(trimws(names)) | duplicated(trimws(names)))) {
    refuse("Each sample needs a name of its own, unlike ", a_few(names[unfit]), ".")
  }
  for (i in seq_along(samples)) {
    check_counts(samples[[i]], paste("The counts of sample", a_few(names[i])))
  }
  if (!any(vapply(samples, sum, 0) > 0)) refuse("There are no counts above 0.")
  stats::setNames(lapply(samples, as.numeric), enc2utf8(names))
}

whole <- function(numbers) sprintf("%.0f", as.numeric(numbers))

# write.csv() would write 1e+05, and spoil accents in a locale that lacks them.
quoted <- function(text) paste0('"', gsub('"', '""', enc2utf8(text), fixed = TRUE), '"')

spectrum_file <- function(counts) {
  spectrum <- rle(sort(counts[counts > 0]))
  list(
    lines = c("size,clusters", paste0(whole(spectrum$values), ",", whole(spectrum$lengths))),
    options = list(format = "spectrum")
  )
}

# In vectors of different lengths, one position is not one item, so the items are not matched.
spectra_file <- function(samples) {
  rows <- Map(function(name, counts) {
    paste0(quoted(name), ",", if (any(counts > 0)) spectrum_file(counts)$lines[-1] else "1,0")
  }, names(samples), samples)
  list(
    lines = c("sample,size,clusters", unlist(rows, use.names = FALSE)),
    options = list(format = "spectrum", samples = "sample")
  )
}

# Items go by their positions, so that no name of theirs can be taken for a total or a remark.
samples_file <- function(samples) {
  if (length(unique(lengths(samples))) > 1) return(spectra_file(samples))
  rows <- Map(function(name, counts) {
    items <- if (any(counts > 0)) which(counts > 0) else 1 # an empty sample is still named
    paste0(quoted(name), ",item ", items, ",", whole(c(counts, 0)[items]))
  }, names(samples), samples)
  list(
    lines = c("sample,item,count", unlist(rows, use.names = FALSE)),
    options = list(samples = "sample", items = "item", counts = "count")
  )
}
