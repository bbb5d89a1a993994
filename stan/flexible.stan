// The construction of Ayed, Lee and Caron (2019), arXiv:1902.04714, with any smooth Levy density.
// An item's weight w is its expected count, and f(x) is the density of items in x = log w. The
// slope s = -d log f / dx is the local exponent.
//
//   log f = basis * theta,   theta = (level, s at the origin, ds/dx at knots 1 apart) ~ normal
//   items in bin b ~ negative binomial(sum over x of h f(x) P(count in bin b | w), phi)
//
// Below the grid, f goes on with slope 1/2. docs/flexible.md gives the reasons for the constants.
functions {
  #include functions/curve.stanfunctions
  #include tuning/fisher_scoring.stanfunctions
}
data {
  int<lower=1> J;
  positive_ordered[J] sizes; // the counts that occur
  vector<lower=1>[J] clusters; // how many items have each
  real<lower=1, upper=sizes[1]> min_count; // 1 for a complete list
  real<lower=0> units; // 0; or the sizes are numbers of units, out of this many
  int<lower=0, upper=1> open_ended; // 1 if the last row pools all higher counts
  int<lower=0> R;
  vector<lower=1>[R] times; // the efforts to forecast at, as multiples of the present one
}
transformed data {
  if (units > 0 && units < sizes[J]) reject("units is ", units, ", below the largest size.");
  real phi = dispersion();

  // The grid. x is measured from an origin, which moves down if nearly all items are seen once.
  real once = sizes[1] == 1 ? clusters[1] : 0;
  real origin = fmin(round(log((sum(clusters) - once + 1) / (once + 1)) + 2), 0);
  real headroom = open_ended || (units > 0 && 2 * sizes[J] > units) ? 4 : 1.5;
  int G = steps(6 - origin + ceil(log(sizes[J])) + headroom, cell()) + 1;
  vector[G] x = curve_grid(-6, G);
  int P = cols(curve_knots(x)) + 2;
  row_vector[P - 2] knots = curve_knots(x);
  matrix[G, P] basis = curve_basis(x, knots);
  row_vector[160 + G] w = cell_weights(origin, x);

  // The bins, of which the last is open. A * f gives their means.
  vector[G] ends = exp(origin + x + cell() / 2);
  if (units > 0) ends = -units * expm1(-ends / units);
  real most = open_ended ? sizes[J] : (units > 0 ? fmin(2.5 * sizes[J], units) : 2.5 * sizes[J]);
  int B = rows(bin_edges(ends, min_count, most));
  vector[B] edges = bin_edges(ends, min_count, most);
  vector[B] items = items_in_bins(sizes, clusters, edges);
  matrix[B, G] A = bin_chances(edges, w, units) * cell_items(G);

  // `bend` is the prior's smoothing hyperparameter. It is chosen by the Laplace approximation of
  // the evidence, and theta is then whitened about its mode.
  vector[G] log_f_mode;
  matrix[G, P] log_f_axes;
  vector[P] white_mode;
  matrix[P, P] white_axes;
  real best = negative_infinity();
  vector[P] theta = prior_centre(P, sum(items), 0.025);
  for (power in -1 : 8) {
    real bend = 0.05 * 2.0 ^ power;
    vector[P] centre = prior_centre(P, sum(items), bend);
    matrix[P, P] whiten = prior_whitener(knots, bend);
    if (power == -1) { // the first search starts far away, so it tempers the likelihood at first
      for (loose in {3.0, 100.0}) theta = find_mode(theta, centre, whiten, basis, items, A, loose);
    }
    theta = find_mode(theta, centre, whiten, basis, items, A, phi);
    matrix[P, P] root = cholesky_decompose(information(theta, whiten, basis, A, phi));
    real evidence = log_joint(basis * theta, whiten * (theta - centre), items, A, phi)
                    + sum(log(diagonal(whiten) ./ diagonal(root))) - abs(power);
    if (evidence > best) {
      matrix[P, P] axes = mdivide_left_tri_low(root, identity_matrix(P))';
      best = evidence;
      log_f_mode = basis * theta;
      log_f_axes = basis * axes;
      white_mode = whiten * (theta - centre);
      white_axes = whiten * axes;
    }
  }

  // The listed items in each cell at the mode, and how the log of their number moves with z.
  row_vector[G] listed = (at_least(min_count, w, units) * cell_items(G)) .* exp(log_f_mode');
  row_vector[P] listed_axes = listed * log_f_axes / sum(listed);

  matrix[R, G] gain = new_chances(times, w, min_count, units) * cell_items(G);
  vector[R] error_scale = allowance(times, units, 0); // the model discrepancy
}
parameters {
  vector[P] z; // near a standard normal: theta = mode + axes * z
}
transformed parameters {
  vector[G] log_density = log_f_mode + log_f_axes * z; // log f at log w = lightest + 0, h, ...
  // If nearly all items are seen once, the data fix little but their number. So the level is
  // shifted to make the log of that number linear in z, which has a Jacobian of 1.
  real shift = origin == 0 ? 0
      : listed_axes * z - log(listed * exp(log_density - log_f_mode) / sum(listed));
  log_density += shift;
}
model {
  vector[P] white = white_mode + white_axes * z;
  white[1] += shift / 10; // the level's prior has a standard deviation of 10
  target += log_joint(log_density, white, items, A, phi);
}
generated quantities {
  real lightest = origin + x[1]; // the least log weight of the grid
  vector[R] new_items = new_items_rng(gain * exp(log_density), error_scale, times, min_count,
                                      sizes' * clusters);
}
