// The normalized generalized gamma process: one power law, then an exponential tail.
functions {
  #include functions/spectrum.stanfunctions
  #include functions/priors.stanfunctions
  #include functions/ggp.stanfunctions

  // The log posterior of q = (logit sigma, log psi, log u).
  // psi stands in for eta, which is psi over its value at eta = 1; the Jacobian is 1.
  real log_joint(vector q, matrix spectrum, array[] vector priors, real min_count, int points,
                 int on_grid) {
    real sigma = inv_logit(q[1]);
    real log_eta = q[2] - ggp_log_psi(sigma, q[3], min_count);
    vector[rows(spectrum)] log_mu = ggp_log_mu(spectrum[ : , 1], sigma, q[3]);
    return log_prior(q[1], priors[1]) + log_prior(log_eta, priors[2])
           + spectrum_log_lik(spectrum[ : , 2], log_eta + log_mu, exp(q[2]));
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
  vector<lower=least_prior()>[2] prior_log_eta;
}
transformed data {
  array[2] vector[2] priors = {prior_logit_sigma, prior_log_eta};
  matrix[J, 2] full = pack_spectrum(sizes, clusters, min_count);
  matrix[compressed_rows(full, 4), 2] spectrum = compress_spectrum(full, 4);
  // Once u passes the largest count the likelihood is flat in it, so that side gets its own frame.
  real split = log(max(sizes)) + 2;
  matrix[3, 2] rest = cross([[-2], [0], [2]], [log(sum(clusters))]');
  array[2] matrix[4, 6] found
      = find_frames({cross(rest, split - [9, 6, 4, 2]'), cross(rest, split + [1, 3, 6, 9]')}, split,
                    0, spectrum, priors, min_count);
  array[count_frames(found)] matrix[4, 6] frames = head(found, count_frames(found));
}
parameters {
  vector[3] z; // near a standard normal; frames.stanfunctions maps it to q
}
model {
  target += log_sum_exp(frame_log_densities(z, frames, spectrum, priors, min_count, 0, 1));
}
generated quantities {
  real sigma, eta, u;
  {
    vector[3] q = coordinates_rng(z, frames, spectrum, priors, min_count, 0);
    sigma = inv_logit(q[1]);
    eta = exp(q[2] - ggp_log_psi(sigma, q[3], min_count));
    u = exp(q[3]);
  }
}
