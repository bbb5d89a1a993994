// A model of your own on dplstan's function library: several corpora, each a GBFRY process,
// whose exponents tau are partly pooled. pooled_tau.py runs it.
functions {
  #include functions/library.stanfunctions
}
data {
  int<lower=1> C; // corpora
  array[C] int<lower=1> J; // distinct counts in each
  vector[sum(J)] sizes; // their spectra, end to end
  vector[sum(J)] clusters;
}
transformed data {
  array[C] matrix[max(J), 2] spectra = rep_array(rep_matrix(0, max(J), 2), C);
  array[C] int kept;
  vector[C] K;
  for (c in 1 : C) {
    int last = sum(J[1 : c]);
    matrix[J[c], 2] full = pack_spectrum(sizes[last - J[c] + 1 : last],
                                         clusters[last - J[c] + 1 : last], 1);
    kept[c] = compressed_rows(full, 4);
    spectra[c, 1 : kept[c]] = compress_spectrum(full, 4);
    K[c] = sum(full[ : , 2]);
  }
}
parameters {
  real mean_log_tau;
  real<lower=0> sd_log_tau;
  vector[C] log_tau;
  vector[C] logit_share; // sigma as a share of its upper limit, the lesser of tau and 1
  vector[C] log_u;
  vector<offset=log(K), multiplier=inv_sqrt(K)>[C] log_psi; // sampled in place of log eta
}
transformed parameters {
  vector[C] tau = exp(log_tau);
  vector[C] sigma = fmin(tau, 1) .* inv_logit(logit_share);
}
model {
  mean_log_tau ~ normal(0, 1);
  sd_log_tau ~ normal(0, 0.5);
  log_tau ~ normal(mean_log_tau, sd_log_tau);
  logit_share ~ normal(0, 1);
  for (c in 1 : C) {
    real log_eta = log_psi[c] - gbfry_log_psi_grid(sigma[c], tau[c], log_u[c], 1, 48);
    vector[kept[c]] log_mu
        = gbfry_log_mu(spectra[c, 1 : kept[c], 1], sigma[c], tau[c], log_u[c], 64);
    target += normal_lpdf(log_eta | 0, 10);
    target += spectrum_log_lik(spectra[c, 1 : kept[c], 2], log_eta + log_mu, exp(log_psi[c]));
  }
}
