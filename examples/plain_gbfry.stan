// The normalized generalized BFRY process for a complete list, with no tuning: for small data.
// It mixes over a tilt y = exp(x), with nu(dy) = y^(delta - 1) dy on (0, 1).
// Given u, the number of items seen m times is Poisson with mean mu_m, and psi is their sum:
//   mu_m = eta u^sigma Gamma(m - sigma) / (Gamma(1 - sigma) m!) int (1 + y / u)^(sigma - m) nu(dy)
//   psi  = eta / sigma int ((y + u)^sigma - y^sigma) nu(dy)
// See Ayed, Lee and Caron (2019), arXiv:1902.04714, equations (17), (28), (31) and (32).
functions {
  // In both integrands, p is {sigma, delta, log u}.
  real mu_integrand(real x, real xc, array[] real p, data array[] real m, data array[] int none) {
    return exp(p[2] * x + (p[1] - m[1]) * log1p_exp(x - p[3]));
  }
  real psi_integrand(real x, real xc, array[] real p, data array[] real m, data array[] int none) {
    return -exp(p[2] * x + p[1] * log_sum_exp(x, p[3])) * expm1(-p[1] * log1p_exp(p[3] - x));
  }
}
data {
  int<lower=1> J;
  vector<lower=1>[J] sizes, clusters; // clusters[j] items were seen sizes[j] times
}
parameters {
  real logit_sigma, log_delta, log_eta, log_u;
}
transformed parameters {
  real sigma = inv_logit(logit_sigma), tau = sigma + exp(log_delta);
  real eta = exp(log_eta), u = exp(log_u);
  // The bounds reject a long step of warm-up, whose overflow in integrate_1d would end the run.
  array[3] real<lower=-100, upper=100> p = {sigma, exp(log_delta), log_u};
}
model {
  logit_sigma ~ normal(0, 1);
  log_delta ~ normal(0, 1);
  log_eta ~ normal(0, 10); // log u is flat
  for (j in 1 : J) {
    real m = sizes[j];
    real tilted = integrate_1d(mu_integrand, negative_infinity(), 0, p, {sizes[j]}, {0}, 1e-6);
    target += clusters[j] * (log_eta + sigma * log_u + lgamma(m - sigma) - lgamma(1 - sigma)
                             - lgamma(m + 1) + log(tilted));
  }
  target += -eta / sigma * integrate_1d(psi_integrand, negative_infinity(), 0, p, {0.0}, {0}, 1e-6);
}
