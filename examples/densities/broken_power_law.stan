// A smoothly broken power law, which the paper does not have:
//   rho(w) = w^(-1 - sigma) (1 + w^s)^((sigma - tau) / s).
// The sharpness s says how quickly one power law gives way to the other. At s = 1 it is beta prime.
#include levy/setup.stan
parameters {
  real sigma, log_tau, log_s, log_u;
}
transformed parameters {
  real tau = exp(log_tau), s = exp(log_s);
  vector[N] log_w = log_uw - log_u;
  vector[N] log_rho = -(1 + sigma) * log_w - (tau - sigma) / s * log1p_exp(s * log_w);
}
model {
  target += normal_lpdf(sigma | 0, 0.4) + normal_lpdf(log_tau | 0, 1);
  target += normal_lpdf(log_s | 0, 0.3);
  #include levy/likelihood.stan
}
