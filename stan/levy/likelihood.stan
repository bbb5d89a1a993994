// log p(spectrum, log u | rho), with eta integrated out. It needs log_u and log_rho.
if (prior_only) {
  // log u has no prior of its own. This stand-in spreads it over the range of the counts.
  target += normal_lpdf(log_u | log(sizes[J]) / 2, 1 + log(sizes[J]) / 3);
} else {
  vector[N] levy_log_f = log_rho + log_uw - log_u; // the density of items in log w
  vector[levy_points + 2] levy_terms
      = levy_psi_terms(levy_log_f[levy_first : levy_last], levy_log_weights, levy_h, min_count);
  real levy_log_psi = log_sum_exp(levy_terms);
  // Given their number, the items fall on the counts m with the chances mu_m / psi.
  if (levy_low > 0) {
    target += dot_product(levy_spectrum[1 : levy_low, 2],
                          log(levy_kernel * exp(levy_terms - levy_log_psi) + 1e-300));
  }
  if (levy_high > 0) {
    target += dot_product(levy_spectrum[levy_low + 1 : levy_rows, 2],
                          levy_large_log_mu(levy_log_f[levy_last + 1 : N], levy_gauss_weights)
                          - levy_log_psi);
  }
  target += levy_eta_log_marginal(levy_log_psi, levy_items, prior_log_eta) + levy_constant;
}
