// The weights of a GGP (see ggp.stan), and Poisson(beta) more, the heavy atoms, which are
// inverse gamma: w = scale / Gamma(tau, 1). Items are drawn in proportion to them.
// Given an auxiliary variable u, the number of items seen m times is Poisson with mean
//   mu_m = the GGP's mu_m + beta E[Poisson(m | u w)],   and psi is the sum of the mu_m.
// logit sigma and the logs of tau, eta, beta and scale have normal priors; log u is flat.
//
// From Ayed, Lee and Caron (2019), arXiv:1902.04714.
// The Levy density is their equation (16), with the GGP of (3); their beta is our beta / eta. The
// likelihood is (28) to (30).
//
// log_joint is the whole model. The rest tunes the sampler.
functions {
  #include functions/spectrum.stanfunctions
  #include functions/priors.stanfunctions
  #include functions/ggp.stanfunctions
  #include functions/tilt.stanfunctions
  #include functions/beta_prime.stanfunctions
  #include functions/heavy_atoms.stanfunctions

  real log_u_at(vector q) {
    return q[5];
  }

  // s is u times scale.
  real log_s_at(vector q) {
    return q[6];
  }

  // The log posterior. psi and the share are sampled in place of eta and beta. The Jacobian is 1.
  real log_joint(vector q, matrix spectrum, array[] vector priors, real min_count, int points,
                 int on_grid) {
    real logit_sigma = q[1];
    real log_tau = q[2];
    real log_psi = q[3];
    real logit_share = q[4]; // the heavy atoms' share of psi
    real sigma = inv_logit(logit_sigma);
    real tau = exp(fmin(fmax(log_tau, -8), 4)); // the range that the quadrature can take
    real log_eta = log_psi + log1m_inv_logit(logit_share)
                   - ggp_log_psi(sigma, log_u_at(q), min_count);
    real log_beta = log_psi + log_inv_logit(logit_share)
                    - inverse_gamma_log_psi(tau, log_s_at(q), min_count);
    vector[rows(spectrum)] log_mu
        = log_add(log_eta + ggp_log_mu(spectrum[ : , 1], sigma, log_u_at(q)),
                  log_beta + inverse_gamma_log_mu(spectrum[ : , 1], tau, log_s_at(q)));
    return log_prior(logit_sigma, priors[1]) + log_prior(log_tau, priors[2])
           + log_prior(log_eta, priors[3]) + log_prior(log_beta, priors[4])
           + log_prior(log_s_at(q) - log_u_at(q), priors[5])
           + spectrum_log_lik(spectrum[ : , 2], log_mu, exp(log_psi));
  }

  #include tuning/mixtures.stanfunctions
}
data {
  int<lower=1> J;
  vector[J] sizes; // the counts that occur, in increasing order
  vector[J] clusters; // how many items have each
  real min_count; // 1 for a complete list
  vector<lower=least_prior()>[2] prior_logit_sigma; // mean and standard deviation of a normal
  vector<lower=least_prior()>[2] prior_log_tau;
  vector<lower=least_prior()>[2] prior_log_eta;
  vector<lower=least_prior()>[2] prior_log_beta;
  vector<lower=least_prior()>[2] prior_log_scale;
}
transformed data {
  matrix[J, 2] full = pack_spectrum(sizes, clusters, min_count);
  matrix[compressed_rows(full, 1.4), 2] spectrum = compress_spectrum(full, 1.4);
  array[5] vector[2] priors = {prior_logit_sigma, prior_log_tau, prior_log_eta,
                               prior_log_beta, prior_log_scale};
  matrix[packed_rows(spectrum), 2] packed = pack_data(spectrum, priors, min_count);
  array[2] matrix[approximation_rows(6), approximation_cols(6)] found = approximate_mixture(packed);
  array[count_components(found)] matrix[approximation_rows(6), approximation_cols(6)] components
      = head(found, count_components(found));
}
parameters {
  vector[6] z; // near a standard normal; tuning/transform.stanfunctions takes it to q
}
model {
  // log_joint at q(z), plus the log Jacobian. A posterior with two modes has two terms.
  target += log_sum_exp(component_log_densities(z, components, spectrum, priors, min_count, 0, 1));
}
generated quantities {
  real sigma, tau, eta, beta, scale, u;
  {
    vector[6] q = coordinates_rng(z, components, spectrum, priors, min_count, 0);
    real logit_sigma = q[1];
    real log_tau = q[2];
    real log_psi = q[3];
    real logit_share = q[4];
    sigma = inv_logit(logit_sigma);
    tau = exp(log_tau);
    eta = exp(log_psi + log1m_inv_logit(logit_share) - ggp_log_psi(sigma, log_u_at(q), min_count));
    beta = exp(log_psi + log_inv_logit(logit_share)
               - inverse_gamma_log_psi(tau, log_s_at(q), min_count));
    scale = exp(log_s_at(q) - log_u_at(q));
    u = exp(log_u_at(q));
  }
}
