// For a generated quantities block: u, and a draw of the total mass eta.
real u = exp(log_u);
real eta = levy_eta_rng(log_sum_exp(levy_psi_terms((log_rho + log_uw)[levy_first : levy_last] - log_u,
                                                   levy_log_weights, levy_h, min_count)),
                        levy_items, prior_log_eta);
