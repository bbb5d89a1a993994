// The Poisson-lognormal, a rival of the power laws. There are Poisson(eta) items, with weights
//   log w ~ normal(0, spread),
// and they are drawn in proportion to them.
// Given an auxiliary variable u, the number of items seen m times is Poisson with mean
//   mu_m = eta E[Poisson(m | u w)],   and psi is the sum of the mu_m.
// log spread and log eta have normal priors; log u is flat.
//
// log_joint is the whole model. The rest tunes the sampler.
functions {
  #include functions/spectrum.stanfunctions
  #include functions/priors.stanfunctions
  #include functions/counts.stanfunctions
  #include functions/lognormal.stanfunctions

  // The tuning wants q[1] to be the logit of a number in which the likelihood is near Gaussian, as
  // sigma is elsewhere. Here that is spread^2 / (1 + spread^2), so q[1] is the log variance.
  // Under a small spread the data fix log u. Under a large one they fix the slope of the density
  // at the least count, while log u runs far below it. q[3] is whichever of the two is fixed.
  real log_u_at(vector q, real min_count) {
    real log_variance = q[1];
    return log(min_count) + q[3] * (1 + exp(log_variance));
  }

  // The log posterior. psi stands in for eta, which is psi over its value at eta = 1. The
  // Jacobian is that of log u.
  real log_joint(vector q, matrix spectrum, array[] vector priors, real min_count, int points,
                 int on_grid) {
    real log_variance = q[1];
    real log_psi = q[2];
    real spread = exp(log_variance / 2);
    real log_u = log_u_at(q, min_count);
    real log_eta = log_psi - lognormal_log_psi(spread, log_u, min_count);
    vector[rows(spectrum)] log_mu = lognormal_log_mu(spectrum[ : , 1], spread, log_u);
    return log_prior(log_variance / 2, priors[1]) + log_prior(log_eta, priors[2])
           + log1p_exp(log_variance)
           + spectrum_log_lik(spectrum[ : , 2], log_eta + log_mu, exp(log_psi));
  }

  #include tuning/tuning.stanfunctions
}
data {
  int<lower=1> J;
  vector[J] sizes; // the counts that occur, in increasing order
  vector[J] clusters; // how many items have each
  real min_count; // 1 for a complete list
  vector<lower=least_prior()>[2] prior_log_spread; // mean and standard deviation of a normal
  vector<lower=least_prior()>[2] prior_log_eta;
}
transformed data {
  matrix[J, 2] full = pack_spectrum(sizes, clusters, min_count);
  matrix[compressed_rows(full, 4), 2] spectrum = compress_spectrum(full, 4);
  array[2] vector[2] priors = {prior_log_spread, prior_log_eta};
  matrix[problem_rows(spectrum), 2] problem = make_problem(spectrum, priors, min_count);
  real typical = dot_product(clusters, log(sizes / min_count)) / sum(clusters);
  matrix[4, 2] rest = cross([[-3], [-1], [1], [3]], [log(sum(clusters))]');
  array[1] matrix[frame_rows(3), frame_cols(3)] frames
      = {find_frame(cross(rest, [-3, -1, -0.3, typical / 3, typical]'), problem)};
}
parameters {
  vector[3] z; // near a standard normal; tuning/maps.stanfunctions takes it to q
}
model {
  // log_joint at the q that z stands for, and the Jacobian.
  target += log_sum_exp(frame_log_densities(z, frames, spectrum, priors, min_count, 0, 1));
}
generated quantities {
  real spread, eta, u;
  {
    vector[3] q = coordinates_rng(z, frames, spectrum, priors, min_count, 0);
    real log_variance = q[1];
    real log_psi = q[2];
    spread = exp(log_variance / 2);
    eta = exp(log_psi - lognormal_log_psi(spread, log_u_at(q, min_count), min_count));
    u = exp(log_u_at(q, min_count));
  }
}
