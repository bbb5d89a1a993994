// Two samples that share their items. An item has a weight in each population: its expected count
// at the depth of the deeper sample. The greater log weight is x, and with t = clip(x, -3, 6) / 3,
//
//   x has the density f of flexible.stan:          log f = basis * theta + constant
//   logit P(absent from the other population)      = (1, t) * split[1 : 2]
//   otherwise the gap is half-logistic: log scale  = (1, t, t^2) * split[3 : 5]
//   logit P(the greater is the first population's) = (1, t, t^2) * split[6 : 8]
//
// F has the expected items in each pair of cells. The items in each pair of bins of counts are
// negative binomial, with the means A F B'. The constant makes theta[1] the log of the expected
// items seen. docs/overlap.md has the reasons.
functions {
  #include functions/curve.stanfunctions
  #include functions/overlap.stanfunctions
}
data {
  int<lower=2> I; // the bins of the first sample's counts
  int<lower=2> J; // and of the second's
  vector<lower=0>[I] first_edges; // the least count of each bin: 0, 1, and so on
  vector<lower=0>[J] second_edges;
  array[I, J] int<lower=0> items; // in each pair of bins; items[1, 1] cannot be seen, and is 0
  vector<lower=0, upper=1>[2] depth; // each sample's size, over the greater
  int<lower=0> R;
  matrix<lower=1>[R, 2] times; // the efforts to forecast at, as multiples of each sample's own

  // dplstan.stan_data works out the rest. First the grid and the prior:
  int<lower=12> G;
  real<lower=0> bend;
  // Then a map to the parameters. It speeds the sampler, and leaves the posterior as it is.
  int<lower=3> P;
  vector[P + 8] centre;
  matrix[P + 8, P + 8] axes;
}
transformed data {
  if (items[1, 1] != 0) reject("items[1, 1] must be 0: those items were not seen.");
  vector[I * J - 1] seen = to_vector(to_matrix(items))[2 : I * J];
  vector[2 * G - 1] x = curve_grid(-8, 2 * G - 1); // the pairs take every second cell
  matrix[2 * G - 1, P] basis = curve_basis(x, curve_knots(x));
  matrix[P, P] whiten = prior_whitener(curve_knots(x), bend);
  vector[P] theta_mean = prior_centre(P, sum(seen), bend);

  array[G] int cells;
  array[G] int term;
  array[G * G] int gap;
  for (g in 1 : G) {
    cells[g] = 2 * g - 1;
    term[g] = min(max(g - 10, 1), 19);
    for (j in 1 : G) gap[g + G * (j - 1)] = j <= g ? term[g] + 19 * (g - j) : 19 * G + 1;
  }
  row_vector[G] w = exp(x[cells])';
  matrix[I, G + 1] A = count_chances(first_edges, depth[1] * w);
  matrix[J, G + 1] B = count_chances(second_edges, depth[2] * w);
  matrix[I * J, G] within = within_cells(first_edges, second_edges, depth, w);
}
parameters {
  vector[P + 8] z; // near a standard normal
}
transformed parameters {
  vector[P] theta = centre[1 : P] + axes[1 : P] * z;
  vector[8] split = centre[P + 1 : P + 8] + axes[P + 1 : P + 8] * z;
  // The data hardly tell a small chance of absence from a smaller, so its logit has a long left
  // tail. The sampler's coordinate is stretched fivefold there.
  real v = 4 * split[1] + 2;
  split[1] -= log1p_exp(-v);
}
model {
  vector[2 * G - 1] log_f = basis * theta;
  matrix[G + 1, G + 1] F = pair_items(exp(log_f[cells]), split, term, gap);
  vector[I * J - 1] means = (to_vector(A * F * B') + within * diagonal(F)[2 : G + 1])[2 : I * J];
  target += curve_log_prior(log_f, whiten * (theta - theta_mean));
  target += log1p(4 * inv_logit(-v)); // the Jacobian of the stretch
  split ~ normal([-2.5, -1, -1, -0.3, 0, 0, 0, 0], [2.5, 0.7, 2.5, 0.5, 0.2, 0.7, 0.7, 0.3]);
  target += binned_log_lik(seen, exp(theta[1]) / sum(means) * means, 300);
}
generated quantities {
  vector[R] shared; // the items that both samples will hold
  vector[R] sorensen;
  if (R > 0) {
    matrix[G + 1, G + 1] F = pair_items(exp(basis[cells] * theta), split, term, gap);
    F *= exp(theta[1]) / sum((to_vector(A * F * B') + within * diagonal(F)[2 : G + 1])[2 : I * J]);
    real error = student_t_rng(4, 0, 1);
    real unshared_error = student_t_rng(4, 0, 1);
    for (r in 1 : R) {
      row_vector[G + 1] a = found_by(times[r, 1], depth[1] * w);
      row_vector[G + 1] b = found_by(times[r, 2], depth[2] * w);
      real more = exp(discrepancy(times[r]') * error);
      // Items that one sample has and the other finds; those that both find; and only one.
      real crossed = found_rng(items[1], ((a * F * B') ./ (A[1] * F * B' + 1e-300))', more)
                     + found_rng(items[ : , 1], (A * F * b') ./ (A * F * B[1]' + 1e-300), more);
      real both = count_rng(more * a * F * b');
      real one = count_rng(exp(discrepancy(times[r]') * unshared_error)
                           * (a * F * fdim(B[1], b)' + fdim(A[1], a) * F * b'));
      shared[r] = sum(to_matrix(items)[2 : I, 2 : J]) + crossed + both;
      sorensen[r] = 2 * shared[r] / (shared[r] + sum(seen) + both + one);
    }
  }
}
