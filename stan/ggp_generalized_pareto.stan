// A GGP plus Poisson(beta) heavy atoms with generalized Pareto weights:
// P(w > x) = (1 + x / scale)^(-tau).
functions {
  #include functions/spectrum.stanfunctions
  #include functions/priors.stanfunctions
  #include functions/ggp.stanfunctions
  #include functions/tilt.stanfunctions
  #include functions/beta_prime.stanfunctions
  #include functions/heavy_atoms.stanfunctions

  // The log posterior of q = (logit sigma, log tau, log psi, logit of the heavy atoms' share
  // of psi, log u, log(u scale)). psi and the share stand in for eta and beta; the Jacobian is 1.
  real log_joint(vector q, matrix spectrum, array[] vector priors, real min_count, int points,
                 int on_grid) {
    real sigma = inv_logit(q[1]);
    real tau = exp(fmin(fmax(q[2], -8), 4)); // the range that the quadrature can take
    real log_eta = q[3] + log1m_inv_logit(q[4]) - ggp_log_psi(sigma, q[5], min_count);
    real log_beta = q[3] + log_inv_logit(q[4]) - generalized_pareto_log_psi(tau, q[6], min_count);
    vector[rows(spectrum)] log_mu
        = log_add(log_eta + ggp_log_mu(spectrum[ : , 1], sigma, q[5]),
                  log_beta + generalized_pareto_log_mu(spectrum[ : , 1], tau, q[6]));
    return log_prior(q[1], priors[1]) + log_prior(q[2], priors[2]) + log_prior(log_eta, priors[3])
           + log_prior(log_beta, priors[4]) + log_prior(q[6] - q[5], priors[5])
           + spectrum_log_lik(spectrum[ : , 2], log_mu, exp(q[3]));
  }

  #include functions/frames.stanfunctions
  #include functions/tuning.stanfunctions
  #include functions/mixture_tuning.stanfunctions
}
data {
  int<lower=1> J;
  vector[J] sizes; // the counts that occur, in increasing order
  vector[J] clusters; // how many items have each
  real min_count; // 1 for a complete list
  vector<lower=least_prior()>[2] prior_logit_sigma; // mean and standard deviation of a normal
  vector<lower=least_prior()>[2] prior_log_tau;
  vector<lower=least_prior()>[2] prior_log_eta;
  vector<lower=least_prior()>[2] prior_log_beta;
  vector<lower=least_prior()>[2] prior_log_scale;
}
transformed data {
  array[5] vector[2] priors = {prior_logit_sigma, prior_log_tau, prior_log_eta, prior_log_beta,
                               prior_log_scale};
  matrix[J, 2] full = pack_spectrum(sizes, clusters, min_count);
  matrix[compressed_rows(full, 1.4), 2] spectrum = compress_spectrum(full, 1.4);
  array[2] matrix[7, 9] found = mixture_frames(spectrum, priors, min_count);
  array[count_frames(found)] matrix[7, 9] frames = head(found, count_frames(found));
}
parameters {
  vector[6] z; // near a standard normal; frames.stanfunctions maps it to q
}
model {
  target += log_sum_exp(frame_log_densities(z, frames, spectrum, priors, min_count, 0, 1));
}
generated quantities {
  real sigma, tau, eta, beta, scale, u;
  {
    vector[6] q = coordinates_rng(z, frames, spectrum, priors, min_count, 0);
    sigma = inv_logit(q[1]);
    tau = exp(q[2]);
    eta = exp(q[3] + log1m_inv_logit(q[4]) - ggp_log_psi(sigma, q[5], min_count));
    beta = exp(q[3] + log_inv_logit(q[4]) - generalized_pareto_log_psi(tau, q[6], min_count));
    scale = exp(q[6] - q[5]);
    u = exp(q[5]);
  }
}
