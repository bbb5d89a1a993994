// The paper's construction with any smooth Levy density. An item's weight w is its expected count,
// and f(x) is the density of items in x = log w. The slope s = -d log f / dx is the local exponent.
//
//   log f = basis * theta,   theta = (level, s at the origin, ds/dx at knots 1 apart) ~ normal
//   items in bin b ~ negative binomial(sum over x of h f(x) P(count in bin b | w), phi)
//
// Below the grid, f goes on with slope 1/2. docs/flexible.md gives the reasons for the constants.
functions {
  real cell() { return 0.25; } // h, the step of the grid

  // How many whole steps fit in a span.
  int steps(real span, real width) {
    int count = 0;
    while ((count + 1) * width <= span) count += 1;
    return count;
  }

  // The least count of each bin: counts to 12 stand alone, and then a bin is a cell of the grid.
  vector bin_edges(vector cell_ends, real least, real most) {
    vector[rows(cell_ends) + 14] edges = rep_vector(least, rows(cell_ends) + 14);
    int B = 1;
    for (edge in append_row(linspaced_vector(13, 1, 13), ceil(cell_ends))) {
      if (edge > edges[B] && edge <= most) {
        B += 1;
        edges[B] = edge;
      }
    }
    return head(edges, B);
  }

  // P(count >= m | w). The count is Poisson, or binomial over the units.
  row_vector at_least(real m, row_vector w, real units) {
    row_vector[cols(w)] p;
    for (g in 1 : cols(w)) {
      p[g] = units > 0 ? beta_cdf(-expm1(-w[g] / units) | m, units - m + 1) : gamma_p(m, w[g]);
    }
    return p;
  }

  // ds/dx is linear between the knots. Summing it twice, outwards from x = 0, gives -log f.
  matrix curve_basis(vector x, row_vector knots) {
    int G = rows(x);
    matrix[G, cols(knots)] hats = fdim(1, abs(rep_matrix(x, cols(knots)) - rep_matrix(knots, G)));
    matrix[G, G] gap = rep_matrix(x, G) - rep_matrix(x', G);
    vector[G] left_of_zero = fmin(fdim(0.5, x / cell()), 1);
    matrix[G, G] twice = fmax(gap, 0) - diag_post_multiply(gap, left_of_zero);
    return append_col(append_col(rep_vector(1, G), -x), -cell() * twice * hats);
  }

  // The matrix that makes theta standard normal about its prior mean.
  // ds/dx is a constant of about `bend`, plus wiggles that grow with the count.
  matrix prior_whitener(row_vector knots, real bend) {
    int K = cols(knots);
    vector[K] wiggle = fmin(6 * bend, 0.3) * exp(0.25 * fmin(fmax(knots', -4), 4));
    matrix[K, K] near = exp(-abs(rep_matrix(knots', K) - rep_matrix(knots, K)));
    matrix[K + 2, K + 2] covariance = rep_matrix(0, K + 2, K + 2);
    covariance[1, 1] = square(10);
    covariance[2, 2] = square(0.4 + 2 * bend);
    covariance[3 : , 3 : ] = square(0.7 * bend) + quad_form_diag(near, wiggle);
    return mdivide_left_tri_low(cholesky_decompose(covariance), identity_matrix(K + 2));
  }

  // A Levy density has s < 1 far to the left. The prior has a soft bound there, from s = 0.7:
  // the excess, in standard deviations of 0.2, is fdim(left_slope * log_f, 3.5).
  row_vector left_slope(int G) {
    return append_col([1, -1], rep_row_vector(0, G - 2)) / (0.2 * cell());
  }

  // The log posterior, up to a constant. `white` is theta, whitened by its prior.
  real log_joint(vector log_f, vector white, vector items, matrix A, real phi) {
    vector[rows(A)] mu = A * exp(log_f) + 1e-300;
    return dot_product(items, log(mu)) - dot_product(items + phi, log1p(mu / phi))
           - (dot_self(white) + square(fdim(left_slope(rows(log_f)) * log_f, 3.5))) / 2;
  }

  // Fisher's information about theta, the prior's included.
  matrix information(vector theta, matrix whiten, matrix basis, matrix A, real phi) {
    vector[rows(basis)] f = exp(basis * theta);
    vector[rows(A)] mu = A * f + 1e-300;
    matrix[rows(A), rows(theta)] d_mu = A * diag_pre_multiply(f, basis);
    row_vector[rows(theta)] bound = left_slope(rows(basis)) * basis;
    return crossprod(diag_pre_multiply(inv_sqrt(mu .* (1 + mu / phi)), d_mu)) + crossprod(whiten)
           + (bound * theta > 3.5) * bound' * bound;
  }

  // The mode of theta, by Fisher scoring. A step is halved until it goes uphill.
  vector climb(vector start, vector centre, matrix whiten, matrix basis, vector items, matrix A,
               real phi) {
    vector[rows(start)] theta = start;
    row_vector[rows(start)] bound = left_slope(rows(basis)) * basis;
    for (iteration in 1 : 60) {
      vector[rows(basis)] f = exp(basis * theta);
      vector[rows(A)] mu = A * f + 1e-300;
      vector[rows(start)] score = basis' * (f .* (A' * ((items - mu) ./ (mu .* (1 + mu / phi)))))
          - crossprod(whiten) * (theta - centre) - fdim(bound * theta, 3.5) * bound';
      vector[rows(start)] move = mdivide_left_spd(information(theta, whiten, basis, A, phi), score);
      real height = log_joint(basis * theta, whiten * (theta - centre), items, A, phi);
      if (dot_product(move, score) < 0.01) break;
      while (dot_self(move) > 1e-18 && !(height < log_joint(basis * (theta + move),
             whiten * (theta + move - centre), items, A, phi))) move /= 2;
      theta += move;
    }
    return theta;
  }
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
  if (max(sizes - floor(sizes)) > 0) reject("sizes must be whole numbers.");
  if (max(clusters - floor(clusters)) > 0) reject("clusters must be whole numbers.");
  if (units > 0 && units < sizes[J]) reject("units is ", units, ", below the largest size.");
  real phi = 1e4; // no real spectrum follows a smooth curve to better than 1%

  // The grid. x is measured from an origin, which moves down if nearly all items are seen once.
  real once = sizes[1] == 1 ? clusters[1] : 0;
  real origin = fmin(round(log((sum(clusters) - once + 1) / (once + 1)) + 2), 0);
  real headroom = open_ended || (units > 0 && 2 * sizes[J] > units) ? 4 : 1.5;
  int G = steps(6 - origin + ceil(log(sizes[J])) + headroom, cell()) + 1;
  vector[G] x = linspaced_vector(G, -6, -6 + cell() * (G - 1));
  int P = steps(x[G] + 5, 1) + 3;
  row_vector[P - 2] knots = linspaced_row_vector(P - 2, -5, P - 8);
  matrix[G, P] basis = curve_basis(x, knots);

  // w has 160 more cells below the grid, and cells * f gives the items in every cell.
  vector[160] below = cell() * linspaced_vector(160, -160, -1);
  row_vector[160 + G] w = exp(origin + append_row(x[1] + below, x))';
  matrix[160 + G, G] cells = cell() * append_row(rep_matrix(0, 160, G), identity_matrix(G));
  cells[1 : 160, 1] = cell() * exp(-below / 2);

  // The bins, of which the last is open. A * f gives their means.
  vector[G] ends = exp(origin + x + cell() / 2);
  if (units > 0) ends = -units * expm1(-ends / units);
  real most = open_ended ? sizes[J] : (units > 0 ? fmin(2.5 * sizes[J], units) : 2.5 * sizes[J]);
  int B = rows(bin_edges(ends, min_count, most));
  vector[B] edges = bin_edges(ends, min_count, most);
  vector[B + 1] items_from = rep_vector(0, B + 1);
  matrix[B + 1, 160 + G] chance_from = rep_matrix(0, B + 1, 160 + G);
  int j = 1;
  for (b in 1 : B) {
    while (j <= J && sizes[j] < edges[b]) j += 1;
    items_from[b] = sum(tail(clusters, J - j + 1));
    chance_from[b] = at_least(edges[b], w, units);
  }
  vector[B] items = items_from[1 : B] - items_from[2 : ];
  matrix[B, G] A = fdim(chance_from[1 : B], chance_from[2 : ]) * cells;

  // The prior's bend is chosen by Laplace's evidence, and theta is whitened about its mode.
  vector[G] log_f_mode;
  matrix[G, P] log_f_axes;
  vector[P] white_mode;
  matrix[P, P] white_axes;
  real best = negative_infinity();
  vector[P] theta = append_row([log(sum(items)), 0.3]', rep_vector(0.025, P - 2));
  for (power in -1 : 8) {
    real bend = 0.05 * 2.0 ^ power;
    vector[P] centre = append_row([log(sum(items)), 0.3]', rep_vector(bend, P - 2));
    matrix[P, P] whiten = prior_whitener(knots, bend);
    if (power == -1) { // the first climb starts far away, so it trusts the data little by little
      for (loose in {3.0, 100.0}) theta = climb(theta, centre, whiten, basis, items, A, loose);
    }
    theta = climb(theta, centre, whiten, basis, items, A, phi);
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
  row_vector[G] listed = (chance_from[1] * cells) .* exp(log_f_mode');
  row_vector[P] listed_axes = listed * log_f_axes / sum(listed);

  // gain * f gives the new items to expect: those that are not listed now, and are seen by then.
  matrix[R, G] gain;
  for (r in 1 : R) {
    gain[r] = (min_count > 1 ? fdim(-expm1(-times[r] * w), chance_from[1])
                             : -exp(-w) .* expm1((1 - times[r]) * w)) * cells;
  }
  // The allowance for the model's own error, as measured on real data.
  vector[R] reach = fmin(log10(times), 3);
  vector[R] allowance = 0.02 * square(reach) + (units > 0) * 0.1 * sqrt(reach);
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
  real lightest = origin + x[1];
  vector[R] new_items = gain * exp(log_density) .* exp(allowance * student_t_rng(3, 0, 1));
  for (r in 1 : R) {
    if (new_items[r] < 1e9) new_items[r] = poisson_rng(new_items[r] + 1e-300);
    if (min_count == 1) new_items[r] = fmin(new_items[r], (times[r] - 1) * sizes' * clusters);
  }
}
