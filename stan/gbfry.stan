// The normalized generalized BFRY process: rare items follow a power law of exponent sigma, and
// common items one of exponent tau. Items have weights w from a Poisson process of intensity
//   rho(w) = eta w^(-1 - tau) gamma(tau - sigma, w) / Gamma(1 - sigma),
// and are drawn in proportion to them. gamma is the lower incomplete gamma function.
// Given an auxiliary variable u, the number of items seen m times is Poisson with mean
//   mu_m = integral of Poisson(m | u w) rho(w) dw,   and psi is the sum of the mu_m.
// logit sigma, log delta = log(tau - sigma) and log eta have normal priors; log u is flat.
//
// From Ayed, Lee and Caron (2019), arXiv:1902.04714.
// The Levy density is their equation (17) with c = 1, the likelihood is (28), and psi and kappa are
// (31) and (32). Here mu_m = u^m kappa(m, u) / m!.
//
// log_joint is the whole model. The rest tunes the sampler, so that large data take seconds.
// For a program to copy and change, see examples/plain_gbfry.stan.
functions {
  #include functions/spectrum.stanfunctions
  #include functions/priors.stanfunctions
  #include functions/ggp.stanfunctions
  #include functions/tilt.stanfunctions
  #include functions/gbfry.stanfunctions

  // u grows with the typical tilt, (1 + delta) / (2 + delta), as the process nears the GGP.
  real log_u_at(real log_u_over_tilt, real log_delta) {
    real delta = delta_in_range(log_delta);
    return log_u_over_tilt + log1m(1 / (2 + delta));
  }

  // The log posterior. log psi is sampled in place of log eta. The two differ by a function of
  // the other parameters, so the Jacobian is 1.
  real log_joint(vector q, matrix spectrum, array[] vector priors, real min_count, int points,
                 int on_grid) {
    real logit_sigma = q[1];
    real log_delta = q[2];
    real log_psi = q[3];
    real log_u_over_tilt = q[4];
    real sigma = inv_logit(logit_sigma);
    real tau = sigma + delta_in_range(log_delta);
    real log_u = log_u_at(log_u_over_tilt, log_delta);
    int J = rows(spectrum);
    vector[J + 1] unit; // at eta = 1: log psi, then log mu_m for each size
    if (on_grid || min_count > 1) {
      unit = gbfry_log_psi_and_mu(spectrum[ : , 1], sigma, tau, log_u, min_count, points);
    } else {
      unit = append_row(gbfry_log_psi(sigma, tau, log_u),
                        gbfry_log_mu(spectrum[ : , 1], sigma, tau, log_u, points));
    }
    real log_eta = log_psi - unit[1];
    vector[J] log_mu = log_eta + tail(unit, J);
    return log_prior(logit_sigma, priors[1]) + log_prior(log_delta, priors[2])
           + log_prior(log_eta, priors[3])
           + spectrum_log_lik(spectrum[ : , 2], log_mu, exp(log_psi));
  }

  #include tuning/double_power_law.stanfunctions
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
  matrix[J, 2] full = pack_spectrum(sizes, clusters, min_count);
  matrix[compressed_rows(full, 4), 2] spectrum = compress_spectrum(full, 4);
  array[3] vector[2] priors = {prior_logit_sigma, prior_log_delta, prior_log_eta};
  matrix[packed_rows(spectrum), 2] packed = pack_data(spectrum, priors, min_count);
  array[2] matrix[approximation_rows(4), approximation_cols(4)] found
      = approximate_double_power_law(packed);
  array[count_components(found)] matrix[approximation_rows(4), component_cols(found)] components
      = add_ridge_splines(found, packed);
  int points = choose_grid_points(components, spectrum, min_count);
}
parameters {
  vector[4] z; // near a standard normal; tuning/transform.stanfunctions takes it to q
}
model {
  // log_joint at q(z), plus the log Jacobian. A posterior with two modes has two terms.
  target += log_sum_exp(component_log_densities(z, components, spectrum, priors, min_count, points,
                                                psi_on_grid));
}
generated quantities {
  real sigma, tau, eta, u;
  real grid_load; // quadrature points needed over points used; above 1, they were too few
  {
    vector[4] q = coordinates_rng(z, components, spectrum, priors, min_count, points);
    real logit_sigma = q[1];
    real log_delta = q[2];
    real log_psi = q[3];
    real log_u_over_tilt = q[4];
    real log_u = log_u_at(log_u_over_tilt, log_delta);
    sigma = inv_logit(logit_sigma);
    tau = sigma + exp(log_delta);
    eta = exp(log_psi - gbfry_log_psi_grid(sigma, tau, log_u, min_count, points));
    u = exp(log_u);
    grid_load = quadrature_load(q, spectrum, min_count, points);
  }
}
