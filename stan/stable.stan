// The normalized stable process, which is Pitman-Yor with theta = 0: a single power law.
functions {
  #include functions/spectrum.stanfunctions
  #include functions/priors.stanfunctions
  #include functions/ggp.stanfunctions

  // The log posterior of q = (logit sigma). eta and u enter only through psi, which integrates
  // out to 1 / sigma and leaves each item's size an independent draw from mu / psi.
  real log_joint(vector q, matrix spectrum, array[] vector priors, real min_count, int points,
                 int on_grid) {
    real sigma = inv_logit(q[1]);
    vector[rows(spectrum)] log_share = log_size_factor(spectrum[ : , 1], sigma)
                                       - stable_log_psi(sigma, min_count);
    return log_prior(q[1], priors[1]) + dot_product(spectrum[ : , 2], log_share) - log(sigma);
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
}
transformed data {
  array[1] vector[2] priors = {prior_logit_sigma};
  matrix[J, 2] full = pack_spectrum(sizes, clusters, min_count);
  matrix[compressed_rows(full, 4), 2] spectrum = compress_spectrum(full, 4);
  array[1] matrix[2, 4] frames = {find_frame([[-2], [0], [2]], spectrum, priors, min_count)};
}
parameters {
  vector[1] z; // near a standard normal; frames.stanfunctions maps it to q
}
model {
  target += log_sum_exp(frame_log_densities(z, frames, spectrum, priors, min_count, 0, 1));
}
generated quantities {
  real sigma = inv_logit(coordinates_rng(z, frames, spectrum, priors, min_count, 0)[1]);
}
