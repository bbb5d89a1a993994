library(testthat)
library(dplstan)

test_check("dplstan")
