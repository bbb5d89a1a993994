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
  counts <- list(a = c(oak = 3, elm = 1), b = table(c("fir", "oak", "oak")))
  expect_equal(matched_by_name(as_samples(counts), counts),
               list(a = c(oak = 3, elm = 1, fir = 0), b = c(oak = 2, elm = 0, fir = 1)))
  expect_error(dpl_overlap(list(c(3, 1), c(2, 5))), "must name its items")
  expect_error(dpl_overlap(matrix(1:9, 3)), "Choose two")
  expect_error(dpl_overlap(1:9), "two samples")
})
