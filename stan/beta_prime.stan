// The normalized beta prime process, with the paper's latent tilts integrated out.
functions {
  #include functions/spectrum.stanfunctions
  #include functions/priors.stanfunctions
  #include functions/ggp.stanfunctions
  #include functions/tilt.stanfunctions
  #include functions/beta_prime.stanfunctions

  // u grows with the typical tilt, 1 + delta, as the process nears the GGP.
  real log_u_at(vector q) {
    return q[4] + log1p(delta_in_range(q[2]));
  }

  // The log posterior of q = (logit sigma, log delta, log psi, log u over the typical tilt).
  // psi stands in for eta, which is psi over its value at eta = 1; the Jacobian is 1.
  real log_joint(vector q, matrix spectrum, array[] vector priors, real min_count, int points,
                 int on_grid) {
    real sigma = inv_logit(q[1]);
    real tau = sigma + delta_in_range(q[2]);
    real log_u = log_u_at(q);
    real log_eta = q[3];
    if (on_grid || min_count > 1) {
      log_eta -= beta_prime_log_psi_grid(sigma, tau, log_u, min_count, points);
    } else {
      log_eta -= beta_prime_log_psi(sigma, tau, log_u);
    }
    vector[rows(spectrum)] log_mu = beta_prime_log_mu(spectrum[ : , 1], sigma, tau, log_u, points);
    return log_prior(q[1], priors[1]) + log_prior(q[2], priors[2]) + log_prior(log_eta, priors[3])
           + spectrum_log_lik(spectrum[ : , 2], log_eta + log_mu, exp(q[3]));
  }

  #include functions/frames.stanfunctions
  #include functions/tuning.stanfunctions
  #include functions/surveys.stanfunctions
  #include functions/spines.stanfunctions
  #include functions/double_power_law.stanfunctions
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
  array[3] vector[2] priors = {prior_logit_sigma, prior_log_delta, prior_log_eta};
  matrix[J, 2] full = pack_spectrum(sizes, clusters, min_count);
  matrix[compressed_rows(full, 4), 2] spectrum = compress_spectrum(full, 4);
  array[2] matrix[5, 7] found = double_power_law_frames(spectrum, priors, min_count);
  array[count_frames(found)] matrix[5, frame_columns(found)] frames
      = add_spines(found, spectrum, priors, min_count);
  int points = choose_grid_points(frames, spectrum, min_count);
}
parameters {
  vector[4] z; // near a standard normal; frames.stanfunctions maps it to q
}
model {
  target += log_sum_exp(frame_log_densities(z, frames, spectrum, priors, min_count, points,
                                            psi_on_grid));
}
generated quantities {
  real sigma, tau, eta, u;
  real grid_load; // above 1, the draw needs a finer grid than it got
  {
    vector[4] q = coordinates_rng(z, frames, spectrum, priors, min_count, points);
    sigma = inv_logit(q[1]);
    tau = sigma + exp(q[2]);
    u = exp(log_u_at(q));
    eta = exp(q[3] - beta_prime_log_psi_grid(sigma, tau, log_u_at(q), min_count, points));
    grid_load = load_on_grid(q, spectrum, min_count, points);
  }
}
