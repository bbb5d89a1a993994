// The Pitman-Yor process, with theta > 0.
functions {
  #include functions/spectrum.stanfunctions
  #include functions/priors.stanfunctions
  #include functions/ggp.stanfunctions
  #include functions/pitman_yor.stanfunctions

  // The log posterior of q = (logit sigma, log theta). A cut list keeps u, as a third
  // coordinate log(theta log(1 + u)), whose spread does not depend on theta.
  real log_joint(vector q, matrix spectrum, array[] vector priors, real min_count, int points,
                 int on_grid) {
    real sigma = inv_logit(q[1]);
    real theta = exp(q[2]);
    real log_lik;
    if (min_count == 1) {
      log_lik = pitman_yor_log_lik(spectrum, sigma, theta);
    } else {
      real log1p_u = exp(q[rows(q)] - q[2]);
      real log_u = log1p_u + log1m_exp(-log1p_u);
      log_lik = pitman_yor_log_lik_cut(spectrum, sigma, theta, log_u, min_count)
                + log(log1p_u) - log1m_exp(-log1p_u);
    }
    return log_prior(q[1], priors[1]) + log_prior(q[2], priors[2]) + log_lik;
  }

  #include functions/frames.stanfunctions
  #include functions/tuning.stanfunctions
}
data {
  int<lower=1> J;
  vector[J] sizes; // the counts that occur, in increasing order
  vector[J] clusters; // how many items have each
  real min_count; // 1 for a complete list
  vector<lower=least_prior()>[2] prior_logit_sigma; // mean and standard deviation of a normal
  vector<lower=least_prior()>[2] prior_log_theta;
}
transformed data {
  array[2] vector[2] priors = {prior_logit_sigma, prior_log_theta};
  matrix[J, 2] full = pack_spectrum(sizes, clusters, min_count);
  matrix[compressed_rows(full, 4), 2] spectrum = compress_spectrum(full, 4);
  int D = min_count > 1 ? 3 : 2;
  matrix[15, 2] pairs = cross([[-2], [0], [2]], log(sum(clusters)) + [-8, -6, -4, -2, 1]');
  matrix[15, 3] starts = append_col(pairs, pairs[ : , 2] + log(log1p(max(sizes) / 10)));
  array[1] matrix[D + 1, D + 3] frames = {find_frame(starts[ : , 1 : D], spectrum, priors,
                                                     min_count)};
}
parameters {
  vector[D] z; // near a standard normal; frames.stanfunctions maps it to q
}
model {
  target += log_sum_exp(frame_log_densities(z, frames, spectrum, priors, min_count, 0, 1));
}
generated quantities {
  real sigma, theta;
  vector[D - 2] log_u; // for a cut list only; u itself can overflow
  {
    vector[D] q = coordinates_rng(z, frames, spectrum, priors, min_count, 0);
    sigma = inv_logit(q[1]);
    theta = exp(q[2]);
    if (D == 3) {
      log_u[1] = exp(q[D] - q[2]) + log1m_exp(-exp(q[D] - q[2]));
    }
  }
}
