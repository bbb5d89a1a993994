// Many samples that share one curve. In the terms of flexible.stan, sample s has
//
//   log f_s(x) = g(x - depth_s) + D(x) * d_s,   g = basis * theta,   d_s ~ normal(0, d_scale)
//
// A deeper sample is the same population with heavier weights. d_s lets its curve differ in level,
// slope, curvature, and curvature among the common items. docs/study-model.md has the reasons.
functions {
  #include functions/curve.stanfunctions

  // D. Its last two columns add 1 to ds/dx: everywhere, and from a weight of about e up.
  matrix deviation_basis(vector x) {
    row_vector[cols(curve_knots(x))] knots = curve_knots(x);
    matrix[rows(x), cols(knots) + 2] basis = curve_basis(x, knots);
    matrix[2, cols(knots)] bends = [rep_row_vector(1, cols(knots)), fmin(fdim(knots / 2, 0), 1)];
    return append_col(basis[ : , 1 : 2], basis[ : , 3 : ] * bends');
  }

  // log f, with a column a sample.
  matrix sample_curves(vector g, array[] int cells, matrix D, matrix d) {
    return to_matrix(g[cells], rows(D), cols(d)) + D * d;
  }
}
data {
  int<lower=1> S; // samples
  array[S] int<lower=1> J; // the rows of each spectrum, which follow one another below
  vector<lower=1>[sum(J)] sizes;
  vector<lower=1>[sum(J)] clusters;
  real<lower=1, upper=min(sizes)> min_count; // 1 for complete lists
  int<lower=0> R;
  vector<lower=1>[R] times; // the efforts to forecast at, as multiples of each sample's own

  // dplstan.stan_data works out the rest. First the grid and the priors:
  real origin;
  int<lower=30> G;
  array[S] int depth; // log n less its mean, in cells
  real<lower=0> bend; // the smoothing hyperparameter of g
  real<lower=0> spread; // the between-sample standard deviation, which sets d_scale
  // Then a linear map to the parameters. It speeds the sampler, and leaves the posterior as it is.
  int<lower=3> P;
  vector[P] theta_mode;
  matrix[P, P] theta_axes; // the inverse Cholesky factor of theta's precision
  matrix[4, S] d_mode;
  matrix[4 * S, P] d_pull; // the coefficients of z in the conditional mean of d
  array[4] matrix[4, S] d_axes;
}
transformed data {
  vector[G] x = curve_grid(-6, G);
  row_vector[160 + G] w = cell_weights(origin, x);
  vector[G] ends = exp(origin + x + cell() / 2);
  int B = rows(bin_edges(ends, min_count, 2.5 * max(sizes)));
  vector[B] edges = bin_edges(ends, min_count, 2.5 * max(sizes));
  matrix[B, G] A = bin_chances(edges, w, 0) * cell_items(G); // A * f gives the bins' means

  // g has a grid that is wide enough for every depth, and `cells` picks each sample's part of it.
  int W = G + max(depth) - min(depth);
  vector[W] wide = curve_grid(-6 - cell() * max(depth), W);
  matrix[W, P] basis = curve_basis(wide, curve_knots(wide));
  matrix[P, P] whiten = prior_whitener(curve_knots(wide), bend);
  vector[P] centre = prior_centre(P, sum(clusters) / S, bend);
  matrix[G, 4] D = deviation_basis(x);
  vector[4] d_scale = [0.1 + 3 * spread, spread, spread / 2, 2 * spread]';

  array[G * S] int cells;
  vector[B * S] items;
  vector[S] n;
  row_vector[W] listed = rep_row_vector(0, W); // at the mode, the listed items in each cell of g
  for (s in 1 : S) {
    int row_1 = sum(J[1 : s]) - J[s] + 1;
    int left = max(depth) - depth[s];
    for (g in 1 : G) cells[G * (s - 1) + g] = left + g;
    items[B * (s - 1) + 1 : B * s] = items_in_bins(segment(sizes, row_1, J[s]),
                                                   segment(clusters, row_1, J[s]), edges);
    n[s] = dot_product(segment(sizes, row_1, J[s]), segment(clusters, row_1, J[s]));
    listed[left + 1 : left + G] += (rep_row_vector(1, B) * A)
        .* exp(basis[left + 1 : left + G] * theta_mode + D * d_mode[ : , s])';
  }
  listed /= sum(listed);
  matrix[R, G] gain = new_chances(times, w, min_count, 0) * cell_items(G);
  vector[R] error_scale = allowance(times, 0, spread); // the model discrepancy
}
parameters {
  vector[P] z; // both near a standard normal
  matrix[4, S] v;
}
transformed parameters {
  vector[P] theta = theta_mode + theta_axes * z;
  { // as in flexible.stan, the level makes the log of the listed items linear in z
    vector[W] change = basis * (theta - theta_mode);
    theta[1] += listed * change - log(listed * exp(change));
  }
  matrix[4, S] d = d_mode + to_matrix(d_pull * z, 4, S);
  for (k in 1 : 4) d += diag_post_multiply(d_axes[k], v[k]);
}
model {
  vector[W] g = basis * theta;
  target += curve_log_prior(g, whiten * (theta - centre));
  target += -dot_self(to_vector(diag_pre_multiply(inv(d_scale), d))) / 2;
  target += binned_log_lik(items, to_vector(A * exp(sample_curves(g, cells, D, d))), dispersion());
}
generated quantities {
  matrix[R, S] new_items;
  if (R > 0) {
    new_items = gain * exp(sample_curves(basis * theta, cells, D, d));
    for (s in 1 : S) {
      new_items[ : , s] = new_items_rng(new_items[ : , s], error_scale, times, min_count, n[s]);
    }
  }
}
