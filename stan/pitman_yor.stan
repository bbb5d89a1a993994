// The Pitman-Yor process, with theta > 0.
functions {
  #include functions/spectrum.stanfunctions
  #include functions/priors.stanfunctions
  #include functions/ggp.stanfunctions
  #include functions/pitman_yor.stanfunctions

  // A cut list keeps u, which is about n / Gamma(theta): its logarithm has a tail of scale
  // 1 / theta. The coordinate q[2] is about logistic, however small theta is.
  real log_u_at(vector q, matrix spectrum) {
    real n = dot_product(spectrum[ : , 1], spectrum[ : , 2]);
    return log(n) - log1p_exp(q[rows(q)]) + q[2] + log1p_exp(q[2]) * exp(-q[rows(q)]);
  }

  // The log posterior of q = (logit sigma, log theta), with that coordinate between if cut.
  real log_joint(vector q, matrix spectrum, array[] vector priors, real min_count, int points,
                 int on_grid) {
    real sigma = inv_logit(q[1]);
    real theta = exp(q[rows(q)]);
    real log_lik;
    if (min_count == 1) {
      log_lik = pitman_yor_log_lik(spectrum, sigma, theta);
    } else {
      log_lik = pitman_yor_log_lik_cut(spectrum, sigma, theta, log_u_at(q, spectrum), min_count)
                + log1p(inv_logit(q[2]) / theta); // the Jacobian of log u
    }
    return log_prior(q[1], priors[1]) + log_prior(q[rows(q)], priors[2]) + log_lik;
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
  // Below theta = 1 the likelihood is flat in log theta, so that side gets its own frame.
  matrix[3, 2] pairs = [[-2, 0], [0, 0], [2, 0]];
  matrix[3, D - 1] rest = pairs[ : , 1 : D - 1];
  array[2] matrix[D + 1, D + 3] found
      = find_frames({cross(rest, [-1, -3, -6]'),
                     cross(rest, 1 + log(sum(clusters)) * [0.2, 0.6, 1]')},
                    0, 0, spectrum, priors, min_count);
  array[count_frames(found)] matrix[D + 1, D + 3] frames = head(found, count_frames(found));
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
    theta = exp(q[D]);
    if (D == 3) {
      log_u[1] = log_u_at(q, spectrum);
    }
  }
}
