// The normalized generalized gamma process (GGP): one power law of exponent sigma, then an
// exponential tail. Items have weights w from a Poisson process of intensity
//   rho(w) = eta w^(-1 - sigma) exp(-w) / Gamma(1 - sigma),
// and are drawn in proportion to them.
// Given an auxiliary variable u, the number of items seen m times is Poisson with mean
//   mu_m = integral of Poisson(m | u w) rho(w) dw,   and psi is the sum of the mu_m.
// logit sigma and log eta have normal priors; log u is flat.
//
// From Ayed, Lee and Caron (2019), arXiv:1902.04714.
// The Levy density is their equation (3) with zeta = 1, and the likelihood is (28) to (30).
// Here mu_m = u^m kappa(m, u) / m!.
//
// log_joint is the whole model. The rest tunes the sampler.
functions {
  #include functions/spectrum.stanfunctions
  #include functions/priors.stanfunctions
  #include functions/ggp.stanfunctions

  real log_u_at(vector q) {
    return q[3];
  }

  // The log posterior. log psi is sampled in place of log eta. The two differ by a function of
  // the other parameters, so the Jacobian is 1.
  real log_joint(vector q, matrix spectrum, array[] vector priors, real min_count, int points,
                 int on_grid) {
    real logit_sigma = q[1];
    real log_psi = q[2];
    real sigma = inv_logit(logit_sigma);
    real log_eta = log_psi - ggp_log_psi(sigma, log_u_at(q), min_count);
    vector[rows(spectrum)] log_mu = ggp_log_mu(spectrum[ : , 1], sigma, log_u_at(q));
    return log_prior(logit_sigma, priors[1]) + log_prior(log_eta, priors[2])
           + spectrum_log_lik(spectrum[ : , 2], log_eta + log_mu, exp(log_psi));
  }

  #include tuning/laplace.stanfunctions
}
data {
  int<lower=1> J;
  vector[J] sizes; // the counts that occur, in increasing order
  vector[J] clusters; // how many items have each
  real min_count; // 1 for a complete list
  vector<lower=least_prior()>[2] prior_logit_sigma; // mean and standard deviation of a normal
  vector<lower=least_prior()>[2] prior_log_eta;
}
transformed data {
  matrix[J, 2] full = pack_spectrum(sizes, clusters, min_count);
  matrix[compressed_rows(full, 4), 2] spectrum = compress_spectrum(full, 4);
  array[2] vector[2] priors = {prior_logit_sigma, prior_log_eta};
  matrix[packed_rows(spectrum), 2] packed = pack_data(spectrum, priors, min_count);
  // Once u passes the largest count the likelihood is flat in it. That side is a second component.
  real split = log(max(sizes)) + 2;
  matrix[3, 2] rest = expand_grid([[-2], [0], [2]], [log(sum(clusters))]');
  array[2] matrix[approximation_rows(3), approximation_cols(3)] found
      = approximate_two_modes({expand_grid(rest, split - [9, 6, 4, 2]'),
                               expand_grid(rest, split + [1, 3, 6, 9]')},
                              split, identity_kind(), packed);
  array[count_components(found)] matrix[approximation_rows(3), approximation_cols(3)] components
      = head(found, count_components(found));
}
parameters {
  vector[3] z; // near a standard normal; tuning/transform.stanfunctions takes it to q
}
model {
  // log_joint at q(z), plus the log Jacobian. A posterior with two modes has two terms.
  target += log_sum_exp(component_log_densities(z, components, spectrum, priors, min_count, 0, 1));
}
generated quantities {
  real sigma, eta, u;
  {
    vector[3] q = coordinates_rng(z, components, spectrum, priors, min_count, 0);
    real logit_sigma = q[1];
    real log_psi = q[2];
    sigma = inv_logit(logit_sigma);
    eta = exp(log_psi - ggp_log_psi(sigma, log_u_at(q), min_count));
    u = exp(log_u_at(q));
  }
}
