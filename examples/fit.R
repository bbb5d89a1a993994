# From a vector of counts to a posterior summary, with cmdstanr and no Python.
# From the top of the repository:  Rscript examples/fit.R [FILE with one count a line]
library(cmdstanr)

file <- commandArgs(trailingOnly = TRUE)
counts <- if (length(file)) scan(file[1]) else rep(c(1, 2, 3, 7, 70), c(120, 31, 9, 3, 1))

spectrum <- rle(sort(counts[counts != 0]))
data <- list(
  J = length(spectrum$values),
  sizes = as.array(spectrum$values), clusters = as.array(spectrum$lengths),
  min_count = 1, psi_on_grid = 0,
  prior_logit_sigma = c(0, 1), prior_log_delta = c(0, 1), prior_log_eta = c(0, 10)
)

stan <- normalizePath("stan")
model <- cmdstan_model(file.path(stan, "gbfry.stan"), include_paths = stan, dir = tempdir())
fit <- model$sample(data = data, seed = 1, parallel_chains = 2, sig_figs = 12, refresh = 0)
print(fit$summary(c("sigma", "tau", "eta", "u", "grid_load")))

# With rstan 2.32 or later, the last three lines become:
#   model <- rstan::stan_model(stanc_ret = rstan::stanc_builder("stan/gbfry.stan", isystem = stan))
#   fit <- rstan::sampling(model, data = data, seed = 1)
#   print(fit, pars = c("sigma", "tau", "eta", "u", "grid_load"))
