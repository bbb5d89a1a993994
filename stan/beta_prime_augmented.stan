// The normalized beta prime process as the paper writes it. Each item has a latent tilt y.
// The items' weights w and tilts come from a Poisson process of intensity
//   eta w^(-1 - sigma) exp(-y w) / Gamma(1 - sigma) * y^(tau - sigma - 1) exp(-y) on (0, infinity).
// The weights are integrated out, given an auxiliary variable u whose logarithm is flat.
// logit sigma, log delta = log(tau - sigma) and log eta have normal priors.
//
// From Ayed, Lee and Caron (2019), arXiv:1902.04714.
// The Levy density is their equation (20) with c = 1, psi is (46), and the joint density with the
// tilts is (49). We restore the factor exp(-y) of (47), which (49) omits.
//
// It has the posterior of beta_prime.stan, at a cost that grows with the number of items.
functions {
  #include functions/spectrum.stanfunctions
  #include functions/priors.stanfunctions
  #include functions/ggp.stanfunctions
  #include functions/tilt.stanfunctions
  #include functions/beta_prime.stanfunctions
  #include functions/latent_tilts.stanfunctions
}
data {
  int<lower=1> J;
  vector[J] sizes; // the counts that occur, in increasing order
  vector[J] clusters; // how many items have each
  real min_count; // 1 for a complete list
  int<lower=0, upper=1> psi_on_grid; // 0 takes psi from integrate_1d
  vector<lower=least_prior()>[2] prior_logit_sigma; // mean and standard deviation of a normal
  vector<lower=least_prior()>[2] prior_log_delta;
  vector<lower=least_prior()>[2] prior_log_eta;
}
transformed data {
  matrix[J, 2] spectrum = pack_spectrum(sizes, clusters, min_count);
  int K = count_items(spectrum);
  vector[K] m = item_counts(spectrum);
}
parameters {
  // Offsets and multipliers only bring Stan's random starting values within reason.
  real<offset=-0.5, multiplier=0.3> logit_sigma;
  real<multiplier=0.3> log_delta;
  real<offset=log(min_count * max(sizes)) / 2, multiplier=0.3> log_u;
  real<offset=log(K), multiplier=inv_sqrt(K)> log_psi; // replaces log eta; the Jacobian is 1
  vector[K] v; // near a standard logistic; latent_tilts.stanfunctions maps it to y
}
transformed parameters {
  real sigma = inv_logit(logit_sigma);
  real tau = sigma + exp(log_delta);
  real u = exp(log_u);
  real eta;
  if (psi_on_grid || min_count > 1) {
    eta = exp(log_psi - beta_prime_log_psi_grid(sigma, tau, log_u, min_count, 128));
  } else {
    eta = exp(log_psi - beta_prime_log_psi(sigma, tau, log_u));
  }
}
model {
  target += log_prior(logit_sigma, prior_logit_sigma) + log_prior(log_delta, prior_log_delta)
            + log_prior(log(eta), prior_log_eta);

  matrix[K, 2] tilts = beta_prime_tilts(v, tau - sigma, (m - sigma) / u);
  vector[K] log_y = tilts[ : , 1];
  target += sum(tilts[ : , 2]); // the Jacobian of v -> y

  // u^n exp(-psi) prod_k eta Gamma(m_k - sigma) / Gamma(1 - sigma)
  //                      * y_k^(tau - sigma - 1) exp(-y_k) (y_k + u)^(sigma - m_k)
  target += K * (log(eta) + sigma * log_u) - exp(log_psi);
  target += dot_product(clusters, log_size_factor(sizes, sigma));
  target += sum((tau - sigma - 1) * log_y - exp(log_y) + (sigma - m) .* log1p_exp(log_y - log_u));
}
