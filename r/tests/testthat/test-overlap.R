test_that("two pooled groups have vegan's similarities, in any order of rows", {
  needs_command()
  mite <- vegan_data("mite")
  metadata <- vegan_data("mite.env")
  found <- suppressWarnings(dpl_overlap(mite, metadata[70:1, ], "Topo", c("Hummock", "Blanket"),
                                        times = list(c(1, 5)), seed = 1))
  shares <- vegan::decostand(rowsum(mite, metadata$Topo), "total")
  distances <- c(vegan::vegdist(shares, "horn"), vegan::vegdist(shares, "bray"))
  expect_equal(found$similarity$observed[2:3], 1 - distances)
  expect_equal(found$similarity$population, found$similarity$observed, tolerance = 0.02)
  expect_equal(found$unseen_in$sample, c("Hummock", "Blanket"))
  expect_equal(c(found$forecasts$times_first, found$forecasts$times_second), c(1, 5))
  expect_gte(found$forecasts$shared_q2.5, 35)
  expect_output(print(found), "morisita_horn")
})

test_that("the vectors of a list are matched by their names", {
  needs_command()
  counts <- list(a = c(oak = 3, elm = 1), b = table(c("fir", "oak", "oak")))
  found <- suppressWarnings(dpl_overlap(counts, draws = 20, retries = 0, seed = 1))
  expect_equal(found$observed[c("shared", "bray_curtis_similarity")],
               c(shared = 1, bray_curtis_similarity = 2 / 3))
})

test_that("what has no overlap is refused", {
  expect_error(dpl_overlap(list(c(a = 3, a = 1), c(a = 2, b = 5))), "once each")
  expect_error(dpl_overlap(list(c(3, 1), c(2, 5))), "must name its items")
  expect_error(dpl_overlap(matrix(1:9, 3)), "Choose two")
  expect_error(dpl_overlap(1:9), "two samples")
})
