// The normalized generalized BFRY process for every sigma < 1, as Ayed, Lee and Caron (2019,
// arXiv 1902.04714) define it. Its Levy density is
//   rho(w) = eta w^(-1 - tau) gamma(tau - sigma, w) / Gamma(1 - sigma),
// where gamma is the lower incomplete gamma function.
// With sigma > 0 there are infinitely many items, and with sigma < 0 finitely many.
// The priors are normal on log(1 - sigma), log(tau - max(sigma, 0)) and log eta.
functions {
  #include levy/functions.stanfunctions
  #include levy/signed_sigma.stanfunctions
  #include levy/incomplete_gamma.stanfunctions
}
data {
  #include levy/data.stan
  vector<lower=least_prior()>[2] prior_log1m_sigma;
  vector<lower=least_prior()>[2] prior_log_delta;
}
transformed data {
  #include levy/transformed_data.stan
  array[N] int increasing = sort_indices_asc(log_uw);
}
parameters {
  real t; // stands for sigma
  real log_delta;
  real log_bend; // about the log of the count at which the density bends, which the data fix well
}
transformed parameters {
  real log1m_sigma = signed_log1m_sigma(t);
  real sigma = -expm1(log1m_sigma);
  real tau = fmax(sigma, 0) + exp(log_delta);
  real log_u = log_bend - signed_log_bend(log1m_sigma); // the Jacobian is 1
  vector[N] log_w = log_uw - log_u;
  vector[N] log_rho;
  log_rho[increasing] = log_lower_gamma_sorted(tau - sigma, log_w[increasing])
                        - (1 + tau) * log_w[increasing] - lgamma(1 - sigma);
}
model {
  target += signed_log_prior(t, prior_log1m_sigma);
  target += normal_lpdf(log_delta | prior_log_delta[1], prior_log_delta[2]);
  #include levy/likelihood.stan
}
generated quantities {
  #include levy/outputs.stan
}
