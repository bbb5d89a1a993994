// Finitely many items, with lognormal weights. rho integrates to 1, so eta is their mean number.
#include levy/setup.stan
parameters {
  real log_spread, scaled_log_u;
}
transformed parameters {
  real spread = exp(log_spread);
  // log u runs down a curved ridge as the spread grows. Dividing by 1 + spread^2 straightens it.
  real log_u = log(min_count) + scaled_log_u * (1 + square(spread));
  vector[N] log_w = log_uw - log_u;
  vector[N] log_rho = -log_w - log_spread - log(2 * pi()) / 2 - square(log_w / spread) / 2;
}
model {
  target += normal_lpdf(log_spread | 0.5, 0.75);
  target += log1p(square(spread)); // the Jacobian that keeps the prior on log u flat
  #include levy/likelihood.stan
}
