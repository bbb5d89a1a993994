// The Pitman-Yor process, with discount sigma and concentration theta > 0: a single power law.
// After n observations of K items, the next is of a new item with probability
// (theta + K sigma) / (theta + n), and of a given item seen m times with (m - sigma) / (theta + n).
// A left-truncated list does not tell n. Its likelihood is the GGP's (see ggp.stan), with u kept
// and eta ~ Gamma(shape theta / sigma, scale sigma) integrated out.
// logit sigma and log theta have normal priors.
//
// From Ayed, Lee and Caron (2019), arXiv:1902.04714.
// Their equations (6) and (7) give this process as a mixture of GGPs. Their alpha is our sigma.
//
// log_joint is the whole model. The rest tunes the sampler.
functions {
  #include functions/spectrum.stanfunctions
  #include functions/priors.stanfunctions
  #include functions/ggp.stanfunctions
  #include functions/pitman_yor.stanfunctions

  // A left-truncated list keeps u, which is about n over a Gamma(theta) variable. So log u has a
  // tail of scale 1 / theta. The coordinate x is about logistic, however small theta is.
  real log_u_at(real x, real log_theta, matrix spectrum) {
    real n = dot_product(spectrum[ : , 1], spectrum[ : , 2]);
    return log(n) - log1p_exp(log_theta) + x + log1p_exp(x) * exp(-log_theta);
  }

  // The log posterior. q has three coordinates for a left-truncated list, and otherwise two.
  real log_joint(vector q, matrix spectrum, array[] vector priors, real min_count, int points,
                 int on_grid) {
    real logit_sigma = q[1];
    real log_theta = q[rows(q)];
    real sigma = inv_logit(logit_sigma);
    real theta = exp(log_theta);
    real log_lik;
    if (min_count == 1) {
      log_lik = pitman_yor_log_lik(spectrum, sigma, theta);
    } else {
      real x = q[2];
      log_lik = pitman_yor_log_lik_cut(spectrum, sigma, theta, log_u_at(x, log_theta, spectrum),
                                       min_count)
                + log1p(inv_logit(x) / theta); // the Jacobian of log u
    }
    return log_prior(logit_sigma, priors[1]) + log_prior(log_theta, priors[2]) + log_lik;
  }

  #include tuning/laplace.stanfunctions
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
  matrix[J, 2] full = pack_spectrum(sizes, clusters, min_count);
  matrix[compressed_rows(full, 4), 2] spectrum = compress_spectrum(full, 4);
  array[2] vector[2] priors = {prior_logit_sigma, prior_log_theta};
  matrix[packed_rows(spectrum), 2] packed = pack_data(spectrum, priors, min_count);
  int D = min_count > 1 ? 3 : 2;
  // Below theta = 1 the likelihood is flat in log theta, so that side gets its own component.
  matrix[3, 2] pairs = [[-2, 0], [0, 0], [2, 0]];
  matrix[3, D - 1] rest = pairs[ : , 1 : D - 1];
  array[2] matrix[approximation_rows(D), approximation_cols(D)] found
      = approximate_two_modes({expand_grid(rest, [-1, -3, -6]'),
                               expand_grid(rest, 1 + log(sum(clusters)) * [0.2, 0.6, 1]')},
                              0, identity_kind(), packed);
  array[count_components(found)] matrix[approximation_rows(D), approximation_cols(D)] components
      = head(found, count_components(found));
}
parameters {
  vector[D] z; // near a standard normal; tuning/transform.stanfunctions takes it to q
}
model {
  // log_joint at q(z), plus the log Jacobian. A posterior with two modes has two terms.
  target += log_sum_exp(component_log_densities(z, components, spectrum, priors, min_count, 0, 1));
}
generated quantities {
  real sigma, theta;
  vector[D - 2] log_u; // for a left-truncated list only; u itself can overflow
  {
    vector[D] q = coordinates_rng(z, components, spectrum, priors, min_count, 0);
    real logit_sigma = q[1];
    real log_theta = q[D];
    sigma = inv_logit(logit_sigma);
    theta = exp(log_theta);
    if (min_count > 1) {
      real x = q[2];
      log_u[1] = log_u_at(x, log_theta, spectrum);
    }
  }
}
