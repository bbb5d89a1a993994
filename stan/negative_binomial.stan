// The negative binomial, an alternative to the power laws. Poisson(eta) items have weights
//   w ~ gamma(shape, 1),
// and they are drawn in proportion to them. As the shape falls to 0 it is Fisher's log-series.
// Given an auxiliary variable u, the number of items seen m times is Poisson with mean
//   mu_m = eta E[Poisson(m | u w)],   and psi is the sum of the mu_m.
// log shape and log eta have normal priors; log u is flat.
//
// log_joint is the whole model. The rest tunes the sampler.
functions {
  #include functions/spectrum.stanfunctions
  #include functions/priors.stanfunctions
  #include functions/counts.stanfunctions
  #include functions/negative_binomial.stanfunctions

  // The tuning needs q[1] to be the logit of a number in which the likelihood is near normal, as
  // sigma is elsewhere. Here that is shape / (1 + shape), so q[1] is the log shape.
  // Under a small shape the data fix u, and under a large one the mean count, u times the shape.
  real log_u_at(vector q) {
    real log_shape = q[1];
    return q[3] - log1p_exp(log_shape);
  }

  // The log posterior. log psi is sampled in place of log eta. The two differ by a function of
  // the other parameters, so the Jacobian is 1.
  real log_joint(vector q, matrix spectrum, array[] vector priors, real min_count, int points,
                 int on_grid) {
    real log_shape = q[1];
    real log_psi = q[2];
    real shape = exp(log_shape);
    real log_eta = log_psi - negative_binomial_log_psi(shape, log_u_at(q), min_count);
    vector[rows(spectrum)] log_mu = negative_binomial_log_mu(spectrum[ : , 1], shape, log_u_at(q));
    return log_prior(log_shape, priors[1]) + log_prior(log_eta, priors[2])
           + spectrum_log_lik(spectrum[ : , 2], log_eta + log_mu, exp(log_psi));
  }

  #include tuning/laplace.stanfunctions
}
data {
  int<lower=1> J;
  vector[J] sizes; // the counts that occur, in increasing order
  vector[J] clusters; // how many items have each
  real min_count; // 1 for a complete list
  vector<lower=least_prior()>[2] prior_log_shape; // mean and standard deviation of a normal
  vector<lower=least_prior()>[2] prior_log_eta;
}
transformed data {
  matrix[J, 2] full = pack_spectrum(sizes, clusters, min_count);
  matrix[compressed_rows(full, 4), 2] spectrum = compress_spectrum(full, 4);
  array[2] vector[2] priors = {prior_log_shape, prior_log_eta};
  matrix[packed_rows(spectrum), 2] packed = pack_data(spectrum, priors, min_count);
  real log_mean = log(dot_product(clusters, sizes) / sum(clusters));
  matrix[4, 2] rest = expand_grid([[-6], [-2], [0], [3]], [log(sum(clusters))]');
  array[1] matrix[approximation_rows(3), approximation_cols(3)] components
      = {approximate_one_mode(expand_grid(rest, log_mean + [-6, -2, 0, 2]'), packed)};
}
parameters {
  vector[3] z; // near a standard normal; tuning/transform.stanfunctions takes it to q
}
model {
  // log_joint at q(z), plus the log Jacobian.
  target += log_sum_exp(component_log_densities(z, components, spectrum, priors, min_count, 0, 1));
}
generated quantities {
  real shape, eta, u;
  {
    vector[3] q = coordinates_rng(z, components, spectrum, priors, min_count, 0);
    real log_shape = q[1];
    real log_psi = q[2];
    shape = exp(log_shape);
    eta = exp(log_psi - negative_binomial_log_psi(shape, log_u_at(q), min_count));
    u = exp(log_u_at(q));
  }
}
