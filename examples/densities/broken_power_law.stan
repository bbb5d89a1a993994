// A smoothly broken power law, which the paper does not have:
//   rho(w) = w^(-1 - sigma) (1 + w^s)^((sigma - tau) / s).
// The sharpness s says how quickly one power law gives way to the other. At s = 1 it is beta prime.
#include levy/setup.stan
parameters {
  real logit_sigma, log_delta, log_sharpness, log_u;
}
transformed parameters {
  real sigma = inv_logit(logit_sigma), tau = sigma + exp(log_delta), sharpness = exp(log_sharpness);
  vector[N] log_w = log_uw - log_u;
  vector[N] log_rho = -(1 + sigma) * log_w - (tau - sigma) / sharpness * log1p_exp(sharpness * log_w);
}
model {
  target += normal_lpdf(logit_sigma | 0, 1) + normal_lpdf(log_delta | 0, 1)
            + normal_lpdf(log_sharpness | 0, 0.5);
  #include levy/likelihood.stan
}
