// The normalized beta prime process for a complete list, with no tuning: for small data.
// It mixes over a tilt y = exp(x), with nu(dy) = y^(delta - 1) exp(-y) dy on (0, infinity).
// Given u, the number of items seen m times is Poisson with mean mu_m, and psi is their sum:
//   mu_m = eta u^sigma Gamma(m - sigma) / (Gamma(1 - sigma) m!) int (1 + y / u)^(sigma - m) nu(dy)
//   psi  = eta / sigma int ((y + u)^sigma - y^sigma) nu(dy)
// See Ayed, Lee and Caron (2019), arXiv:1902.04714, equations (20), (28), (46) and (47).
functions {
  // In both integrands, p is {sigma, delta, log u}. They stop at x = 7, where exp(-y) underflows.
  // The variable is t = x - 7, as integrate_1d would split the range at 0 and fail on the far part.
  real mu_integrand(real t, real xc, array[] real p, data array[] real m, data array[] int none) {
    real x = t + 7;
    return exp(p[2] * x - exp(x) + (p[1] - m[1]) * log1p_exp(x - p[3]));
  }
  real psi_integrand(real t, real xc, array[] real p, data array[] real m, data array[] int none) {
    real x = t + 7;
    return -exp(p[2] * x - exp(x) + p[1] * log_sum_exp(x, p[3]))
           * expm1(-p[1] * log1p_exp(p[3] - x));
  }
}
data {
  int<lower=1> J;
  vector<lower=1>[J] sizes, clusters; // clusters[j] items were seen sizes[j] times
}
parameters {
  real logit_sigma, log_delta;
  real log_mass; // log(eta Gamma(delta)): log eta itself lies on a ridge that is too curved
  real log_u;
}
transformed parameters {
  real sigma = inv_logit(logit_sigma), tau = sigma + exp(log_delta);
  real log_eta = log_mass - lgamma(exp(log_delta)); // a shift, so it needs no Jacobian
  real eta = exp(log_eta), u = exp(log_u);
  // The bounds reject a long step of warm-up, whose overflow in integrate_1d would end the run.
  array[3] real<lower=-100, upper=100> p = {sigma, exp(log_delta), log_u};
}
model {
  logit_sigma ~ normal(0, 1);
  log_delta ~ normal(0, 1);
  target += normal_lupdf(log_eta | 0, 10); // log u is flat
  for (j in 1 : J) {
    real m = sizes[j];
    real tilted = integrate_1d(mu_integrand, negative_infinity(), 0, p, {sizes[j]}, {0}, 1e-6);
    target += clusters[j] * (log_eta + sigma * log_u + lgamma(m - sigma) - lgamma(1 - sigma)
                             - lgamma(m + 1) + log(tilted));
  }
  target += -eta / sigma * integrate_1d(psi_integrand, negative_infinity(), 0, p, {0.0}, {0}, 1e-6);
}
