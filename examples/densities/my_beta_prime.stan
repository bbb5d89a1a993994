// The beta prime process of Ayed, Lee and Caron (2019), as a density of your own. It gives the same
// posterior and evidence as the built-in model. Copy it to start a new one.
#include levy/setup.stan
parameters {
  real logit_sigma, log_delta, log_u;
}
transformed parameters {
  real sigma = inv_logit(logit_sigma), tau = sigma + exp(log_delta);
  vector[N] log_w = log_uw - log_u;
  vector[N] log_rho = lgamma(tau - sigma) - lgamma(1 - sigma)
                      - (1 + sigma) * log_w - (tau - sigma) * log1p_exp(log_w);
}
model {
  target += normal_lpdf(logit_sigma | 0, 1) + normal_lpdf(log_delta | 0, 1);
  #include levy/likelihood.stan
}
