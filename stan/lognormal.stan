// The Poisson-lognormal, an alternative to the power laws. Poisson(eta) items have weights
//   log w ~ normal(0, spread),   where spread is the standard deviation,
// and they are drawn in proportion to them.
// Given an auxiliary variable u, the number of items seen m times is Poisson with mean
//   mu_m = eta E[Poisson(m | u w)],   and psi is the sum of the mu_m.
// log spread and log eta have normal priors; log u is flat.
//
// log_joint is the whole model. The rest tunes the sampler.
functions {
  #include functions/spectrum.stanfunctions
  #include functions/priors.stanfunctions
  #include functions/counts.stanfunctions
  #include functions/lognormal.stanfunctions

  // The tuning needs q[1] to be the logit of a number in which the likelihood is near normal, as
  // sigma is elsewhere. Here that is spread^2 / (1 + spread^2), so q[1] is the log variance.
  // Under a small spread the data fix log u. Under a large one they fix the slope of the density
  // at the least count, while log u runs far below it. q[3] is whichever of the two is fixed.
  real log_u_at(vector q, real min_count) {
    real log_variance = q[1];
    return log(min_count) + q[3] * (1 + exp(log_variance));
  }

  // The log posterior. log psi is sampled in place of log eta. The two differ by a function of
  // the other parameters, so the Jacobian is only that of log u.
  real log_joint(vector q, matrix spectrum, array[] vector priors, real min_count, int points,
                 int on_grid) {
    real log_variance = q[1];
    real log_psi = q[2];
    real spread = exp(log_variance / 2);
    real log_u = log_u_at(q, min_count);
    real log_eta = log_psi - lognormal_log_psi(spread, log_u, min_count);
    vector[rows(spectrum)] log_mu = lognormal_log_mu(spectrum[ : , 1], spread, log_u);
    return log_prior(log_variance / 2, priors[1]) + log_prior(log_eta, priors[2])
           + log1p_exp(log_variance)
           + spectrum_log_lik(spectrum[ : , 2], log_eta + log_mu, exp(log_psi));
  }

  #include tuning/laplace.stanfunctions
}
data {
  int<lower=1> J;
  vector[J] sizes; // the counts that occur, in increasing order
  vector[J] clusters; // how many items have each
  real min_count; // 1 for a complete list
  vector<lower=least_prior()>[2] prior_log_spread; // mean and standard deviation of a normal
  vector<lower=least_prior()>[2] prior_log_eta;
}
transformed data {
  matrix[J, 2] full = pack_spectrum(sizes, clusters, min_count);
  matrix[compressed_rows(full, 4), 2] spectrum = compress_spectrum(full, 4);
  array[2] vector[2] priors = {prior_log_spread, prior_log_eta};
  matrix[packed_rows(spectrum), 2] packed = pack_data(spectrum, priors, min_count);
  real typical = dot_product(clusters, log(sizes / min_count)) / sum(clusters);
  matrix[4, 2] rest = expand_grid([[-3], [-1], [1], [3]], [log(sum(clusters))]');
  array[1] matrix[approximation_rows(3), approximation_cols(3)] components
      = {approximate_one_mode(expand_grid(rest, [-3, -1, -0.3, typical / 3, typical]'), packed)};
}
parameters {
  vector[3] z; // near a standard normal; tuning/transform.stanfunctions takes it to q
}
model {
  // log_joint at q(z), plus the log Jacobian.
  target += log_sum_exp(component_log_densities(z, components, spectrum, priors, min_count, 0, 1));
}
generated quantities {
  real spread, eta, u;
  {
    vector[3] q = coordinates_rng(z, components, spectrum, priors, min_count, 0);
    real log_variance = q[1];
    real log_psi = q[2];
    spread = exp(log_variance / 2);
    eta = exp(log_psi - lognormal_log_psi(spread, log_u_at(q, min_count), min_count));
    u = exp(log_u_at(q, min_count));
  }
}
