# SpadeR's estimates of the similarity of some pairs of samples. overlap.py calls this.
#
#   Rscript benchmarks/overlap.R SPADER_SOURCE PAIRS.json ANSWERS.csv
#
# These are the functions behind SimilarityPair(). Its Bray-Curtis is of the counts, not the shares.

arguments <- commandArgs(trailingOnly = TRUE)
for (file in list.files(file.path(arguments[1], "R"), full.names = TRUE)) source(file)
pairs <- jsonlite::read_json(arguments[2], simplifyVector = TRUE)
set.seed(1)

# SimilarityPair() keeps an estimate within 0 and 1. Two bootstrap rounds are the fewest it takes.
bounded <- function(estimate) tryCatch(min(max(estimate, 0), 1), error = function(e) NA)

rows <- Map(function(name, counts) {
  x <- as.numeric(counts[1, ])
  y <- as.numeric(counts[2, ])
  like_sizes <- abs(log(sum(x) / sum(y))) < log(1.25)
  data.frame(
    pair = name,
    measure = c("horn", "morisita_horn", "bray_curtis_similarity"),
    spader = c(
      bounded(Two_Horn_equ(x, y, method = "all", weight = "equal", nboot = 2)$est[1]),
      bounded(SimilarityTwo(cbind(x, y), 2, 2, method = "equal weight")$CqN[2, 1]),
      if (like_sizes) bounded(Two_BC_equ(x, y, datatype = "abundance", 2)$est[1]) else NA
    )
  )
}, names(pairs), pairs)
utils::write.csv(do.call(rbind, rows), arguments[3], row.names = FALSE)
