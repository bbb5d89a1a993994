test_that("a contrast is Welch's test of vegan's rarefied richness, in any order of rows", {
  needs_command()
  mite <- vegan_data("mite")
  metadata <- vegan_data("mite.env")
  metadata$Topo <- stats::relevel(metadata$Topo, "Hummock")
  expect_warning(study <- dpl_study(mite, metadata[70:1, ], "Topo", fit = FALSE), "'57', '62'")

  kept <- rowSums(mite) >= study$common_size
  expect_equal(study$left_out$sample, rownames(mite)[!kept])
  richness <- c(vegan::rarefy(mite[kept, ], study$common_size))
  expect_equal(study$samples$rarefied_richness[kept], unname(richness))
  welch <- stats::t.test(log(richness) ~ metadata$Topo[kept])
  found <- study$contrasts[study$contrasts$measure == "richness", ]
  expect_equal(c(found$level, found$against), c("Blanket", "Hummock"))
  expect_equal(c(found$high, found$low), exp(-c(welch$conf.int)))
  expect_equal(found$p, welch$p.value)

  expect_output(print(study), "Hummock \\(26\\), Blanket \\(44\\)")
  expect_match(drawn(study), "Blanket / Hummock")
  expect_error(plot(study, "growth"), "fit = TRUE")
})

test_that("a factor of numbers holds levels, and a number is a quantity", {
  needs_command()
  mite <- vegan_data("mite")[1:40, ]
  metadata <- data.frame(dose = rep(c(5, 10, 20, 40, 80), 8))
  trend <- dpl_study(mite, metadata, "dose", fit = FALSE)
  expect_equal(nrow(trend$contrasts), 3)
  expect_match(drawn(trend), "dose")
  metadata$dose <- factor(metadata$dose)
  expect_equal(dpl_study(mite, metadata, "dose", fit = FALSE)$contrasts$against, rep("5", 12))
  expect_equal(nrow(dpl_study(mite, metadata, "dose", against = NA, fit = FALSE)$contrasts), 30)
  expect_error(dpl_study(mite, metadata, "Dose"), 'no column "Dose". It has dose')
})

test_that("names stay text, in any locale, and each sample is fitted", {
  needs_command()
  names <- c("a \"b\", c", "it's $(x)", "\u00e9t\u00e9 \u6c34", "007", "NA", "Total", "#1", "--n")
  counts <- as.matrix(vegan_data("mite")[1:8, ])
  rownames(counts) <- names
  levels <- c("pr\u00e9 \"sec\"", "None")
  metadata <- data.frame(factor(rep(levels, 4), levels), row.names = names)
  column <- names(metadata) <- "--r\u00e9gion d'\u00e9t\u00e9"
  page <- withr::local_tempfile(fileext = ".html")
  study <- withr::with_locale(c(LC_CTYPE = "C"), {
    dpl_study(counts, metadata, column, times = 2, file = page, seed = 1)
  })
  expect_equal(study$samples$sample, names)
  expect_equal(study$samples$n, unname(rowSums(counts)))
  expect_equal(study$samples$group, metadata[[1]])
  expect_equal(study$contrasts$against, rep(levels[1], 3))
  expect_equal(study$forecasts$n, 2 * study$samples$n)
  expect_true(all(study$samples$coverage > 0.8))
  expect_match(readLines(page, encoding = "UTF-8", warn = FALSE), names[3], all = FALSE)
  expect_match(drawn(study, "growth"), "None")
  expect_match(drawn(study, "coverage"), "Coverage")
})

test_that("samples that the metadata lack are warned of", {
  needs_command()
  mite <- vegan_data("mite")[1:40, ]
  metadata <- vegan_data("mite.env")[c(1:2, 4:40), ]
  expect_match(capture_warnings(study <- dpl_study(mite, metadata, "Topo", fit = FALSE)), "'3'")
  expect_equal(study$left_out$sample, "3")
})

test_that("the composition is adonis2's, and the items keep their names", {
  needs_command()
  mite <- vegan_data("mite")[1:40, ]
  metadata <- vegan_data("mite.env")[1:40, ]
  # At equal depths nothing is rarefied, so the distances are plain Bray-Curtis.
  even <- withr::with_seed(1, suppressWarnings(vegan::rrarefy(mite, min(rowSums(mite)))))
  study <- suppressWarnings(dpl_study(even, metadata, "Topo", fit = FALSE, seed = 1))
  distances <- vegan::vegdist(even)
  expected <- vegan::adonis2(distances ~ Topo, metadata, permutations = 9)
  expect_equal(c(study$composition$r2, study$composition$f), c(expected$R2[1], expected$F[1]))
  expect_equal(abs(study$ordination$axis_1), abs(unname(stats::cmdscale(distances)[, 1])))
  expect_true(nrow(study$differing_items) > 0 && all(study$differing_items$item %in% names(mite)))
  expect_match(drawn(study, "ordination"), "Principal coordinate 1")
})

test_that("a list's items are matched by name, and never by position", {
  needs_command()
  counts <- lapply(1:8, function(i) c(Total = 30 + i, unassigned = 60 - 5 * i, oak = 9, elm = 1))
  counts[5:8] <- lapply(counts[5:8], rev)
  metadata <- data.frame(soil = rep(c("wet", "dry"), each = 4))
  named <- suppressWarnings(dpl_study(counts, metadata, "soil", fit = FALSE))
  expect_equal(named$samples$n, vapply(counts, sum, 0))
  expect_setequal(named$differing_items$item, c("Total", "unassigned", "oak"))
  unnamed <- suppressWarnings(dpl_study(lapply(counts, unname), metadata, "soil", fit = FALSE))
  expect_null(unnamed$composition)
  expect_equal(unnamed$contrasts, named$contrasts)
})
