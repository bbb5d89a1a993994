# What the real iNEXT, preseqR and vegan say of some spectra. peers.py calls this.
#
#   Rscript benchmarks/peers.R QUESTION CASES.json ANSWERS.json
#
# A case has `sizes` and `clusters`, `units` if these are incidences, and the question's arguments.

seconds <- 20 # of CPU for a case; preseqR's fit of a negative binomial can go on for hours

counts <- function(case) as.numeric(rep(case$sizes, case$clusters))
effort <- function(case) if (is.null(case$units)) sum(counts(case)) else case$units

# iNEXT takes the number of units as the first of the counts.
inext <- function(estimator, case, ...) {
  type <- if (is.null(case$units)) "abundance" else "incidence_freq"
  estimator(c(case$units, counts(case)), datatype = type, ...)
}

inext_at_size <- function(case, orders) {
  inext(iNEXT::estimateD, case, q = orders, level = round(case$times * effort(case)), nboot = 0)
}

preseqr <- function(estimator, case) {
  list(k = estimator(cbind(case$sizes, case$clusters), r = case$at_least)(case$times))
}

questions <- list(
  preseqr = function(case) preseqr(preseqR::preseqR.rSAC, case),
  preseqr_ds = function(case) preseqr(preseqR::ds.rSAC, case),
  inext_richness = function(case) {
    found <- inext_at_size(case, 0)
    list(k = found$qD, coverage = found$SC)
  },
  inext_hill = function(case) {
    stats::setNames(as.list(inext_at_size(case, 0:2)$qD), c("k", "hill_1", "hill_2"))
  },
  inext_total = function(case) {
    found <- inext(iNEXT::ChaoRichness, case)
    list(total = found$Estimator, low = found$`95% Lower`, high = found$`95% Upper`)
  },
  # B is the size of a bootstrap, which gives only the standard error, and cannot be left out.
  inext_entropy = function(case) list(entropy = inext(iNEXT::ChaoShannon, case, B = 2)$Estimator),
  vegan_rarefy = function(case) {
    found <- vegan::rarefy(counts(case), round(case$times * effort(case)), se = TRUE)
    list(k = found[1], sd = found[2])
  },
  vegan_specaccum = function(case) {
    found <- vegan::specaccum(case$table, method = "exact")
    at <- round(case$times * nrow(case$table))
    list(k = found$richness[at], sd = found$sd[at])
  }
)

answer <- function(case, question) {
  on.exit(setTimeLimit())
  setTimeLimit(cpu = seconds)
  tryCatch(suppressWarnings(question(case)), error = function(e) list(failure = e$message))
}

arguments <- commandArgs(trailingOnly = TRUE)
question <- questions[[match.arg(arguments[1], names(questions))]]
# A package that is missing must stop the run, and not count as a case that it failed.
packages <- c(preseqr = "preseqR", inext = "iNEXT", vegan = "vegan")
invisible(loadNamespace(packages[[sub("_.*", "", arguments[1])]]))
cases <- jsonlite::read_json(arguments[2], simplifyVector = TRUE, simplifyDataFrame = FALSE)
answers <- lapply(cases, answer, question)
jsonlite::write_json(answers, arguments[3], auto_unbox = TRUE, digits = NA, na = "null")
