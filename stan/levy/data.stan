int<lower=1> J;
vector[J] sizes; // the counts that occur, in increasing order
vector[J] clusters; // how many items have each
real min_count; // 1 for a complete list
vector<lower=least_prior()>[2] prior_log_eta; // mean and standard deviation of a normal
int<lower=1> refinement; // 1; a higher value makes every quadrature rule that many times finer
int<lower=0, upper=1> prior_only; // 1 leaves out the likelihood
// For a simple graph, sizes are the lower ends of bins of degrees. Row j of degree_chances is the
// chance of bin j at each point of the grid, and its last row the chance of any edge at all.
int<lower=0> graph_points; // 0 for any other data; otherwise the size of the grid
matrix[graph_points > 0 ? J + 1 : 0, graph_points] degree_chances;
