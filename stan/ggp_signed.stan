// The normalized generalized gamma process for every sigma < 1, as Ayed, Lee and Caron (2019,
// arXiv 1902.04714) define it. Its Levy density is
//   rho(w) = eta w^(-1 - sigma) exp(-w) / Gamma(1 - sigma).
// With sigma > 0 there are infinitely many items, and with sigma < 0 finitely many.
// The priors are normal on log(1 - sigma) and log eta.
functions {
  #include levy/functions.stanfunctions
  #include levy/signed_sigma.stanfunctions
}
data {
  #include levy/data.stan
  vector<lower=least_prior()>[2] prior_log1m_sigma;
}
transformed data {
  #include levy/transformed_data.stan
}
parameters {
  real t; // stands for sigma
  real log_bend; // about the log of the count at which the density bends, which the data fix well
}
transformed parameters {
  real log1m_sigma = signed_log1m_sigma(t);
  real sigma = -expm1(log1m_sigma);
  real log_u = log_bend - log1m_sigma; // a shift, so the Jacobian is 1
  vector[N] log_w = log_uw - log_u;
  vector[N] log_rho = -lgamma(1 - sigma) - (1 + sigma) * log_w - exp(log_w);
}
model {
  target += signed_log_prior(t, prior_log1m_sigma);
  #include levy/likelihood.stan
}
generated quantities {
  #include levy/outputs.stan
}
