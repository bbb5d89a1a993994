int levy_is_graph = graph_points > 0;
matrix[J, 2] levy_full = pack_spectrum(sizes, clusters, min_count);
real levy_bin_ratio = 4 ^ (1.0 / refinement);
int levy_rows = levy_is_graph ? J : compressed_rows(levy_full, levy_bin_ratio);
matrix[levy_rows, 2] levy_spectrum = levy_is_graph ? levy_full
                                     : compress_spectrum(levy_full, levy_bin_ratio);
real levy_h = levy_step(refinement);

// psi and the mu_m of small counts come from a trapezoid rule in log(u w). That is the even grid,
// unless the list is truncated at a count too high for the grid to resolve.
int levy_grid = levy_grid_size(sizes, refinement);
int levy_extra = min_count > levy_small() ? levy_stretched_size(sizes, min_count, refinement) : 0;
int levy_first = levy_extra > 0 ? levy_grid + 1 : 1;
int levy_last = levy_grid + levy_extra;
int levy_points = levy_last - levy_first + 1;
matrix[levy_points, 2] levy_rule = levy_trapezoid_rule(levy_points, min_count, refinement);
vector[levy_points] levy_listed = levy_is_graph ? degree_chances[J + 1]'
                                  : levy_chance_of_listing(levy_rule[ : , 1], min_count);
vector[levy_points] levy_log_weights = log(levy_rule[ : , 2] .* levy_listed);
int levy_low = levy_is_graph ? J : count_up_to(levy_spectrum[ : , 1], levy_small());
matrix[levy_low, levy_points + 2] levy_kernel
    = levy_given_listed(levy_is_graph ? degree_chances[1 : J]
                        : levy_poisson(levy_spectrum[1 : levy_low, 1], levy_rule[ : , 1]),
                        levy_listed, sizes[1] == 1);

// Each larger count has a Gauss rule of its own.
int levy_high = levy_rows - levy_low;
int levy_order = 2 + 3 * refinement;
vector[levy_high] levy_large = tail(levy_spectrum[ : , 1], levy_high);
matrix[2 * levy_order, levy_high] levy_gauss = levy_gamma_rules(levy_large, levy_order);
matrix[levy_order, levy_high] levy_gauss_weights = levy_gauss[levy_order + 1 : 2 * levy_order];

int N = levy_last + levy_order * levy_high;
vector[N] log_uw = append_row(append_row(levy_even_grid(levy_first - 1, refinement),
                                         levy_rule[ : , 1]),
                              to_vector(levy_gauss[1 : levy_order]));

real levy_items = sum(clusters);
// The terms that hold no parameter. With them, the evidence compares with the other programs'.
real levy_constant = lgamma(levy_items) - sum(lgamma(clusters + 1))
                     + (min_count == 1 ? log(dot_product(sizes, clusters)) : 0);
