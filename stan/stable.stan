// The normalized stable process, which is Pitman-Yor with theta = 0: a single power law.
// Each item's count is an independent draw, which is m with probability
//   sigma Gamma(m - sigma) / (Gamma(1 - sigma) m!),
// and the number of items adds a factor of 1 / sigma. logit sigma has a normal prior.
//
// From Ayed, Lee and Caron (2019), arXiv:1902.04714.
// This process is their equation (8), whose Levy density is (3) with zeta = 0. Their alpha is our
// sigma.
//
// log_joint is the whole model. The rest tunes the sampler.
functions {
  #include functions/spectrum.stanfunctions
  #include functions/priors.stanfunctions
  #include functions/ggp.stanfunctions

  // The log posterior. eta and u enter only through psi, which integrates out.
  real log_joint(vector q, matrix spectrum, array[] vector priors, real min_count, int points,
                 int on_grid) {
    real logit_sigma = q[1];
    real sigma = inv_logit(logit_sigma);
    vector[rows(spectrum)] log_share = log_size_factor(spectrum[ : , 1], sigma)
                                       - stable_log_psi(sigma, min_count);
    return log_prior(logit_sigma, priors[1]) + dot_product(spectrum[ : , 2], log_share)
           - log(sigma);
  }

  #include tuning/laplace.stanfunctions
}
data {
  int<lower=1> J;
  vector[J] sizes; // the counts that occur, in increasing order
  vector[J] clusters; // how many items have each
  real min_count; // 1 for a complete list
  vector<lower=least_prior()>[2] prior_logit_sigma; // mean and standard deviation of a normal
}
transformed data {
  matrix[J, 2] full = pack_spectrum(sizes, clusters, min_count);
  matrix[compressed_rows(full, 4), 2] spectrum = compress_spectrum(full, 4);
  array[1] vector[2] priors = {prior_logit_sigma};
  matrix[packed_rows(spectrum), 2] packed = pack_data(spectrum, priors, min_count);
  array[1] matrix[approximation_rows(1), approximation_cols(1)] components
      = {approximate_one_mode([[-2], [0], [2]], packed)};
}
parameters {
  vector[1] z; // near a standard normal; tuning/transform.stanfunctions takes it to q
}
model {
  // log_joint at q(z), plus the log Jacobian.
  target += log_sum_exp(component_log_densities(z, components, spectrum, priors, min_count, 0, 1));
}
generated quantities {
  real sigma;
  {
    real logit_sigma = coordinates_rng(z, components, spectrum, priors, min_count, 0)[1];
    sigma = inv_logit(logit_sigma);
  }
}
