# The plots, in base graphics.

# Okabe and Ito's colours, which colour-blind readers can tell apart.
colours <- function(count) {
  safe <- c("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "black")
  if (count <= length(safe)) safe[seq_len(count)] else grDevices::hcl.colors(count, "Dark 3")
}

faint <- function(colour, alpha) grDevices::adjustcolor(colour, alpha)

short <- function(labels) {
  ifelse(nchar(labels) > 24, paste0(substr(labels, 1, 10), "...", sub(".*(.{11})$", "\\1", labels)),
         labels)
}

# The lines of margin that these labels need.
margin_for <- function(labels) {
  max(graphics::strwidth(labels, "inches")) / graphics::par("csi") + 1.8
}

# Empty axes. The user's arguments, `...`, win over the `defaults`.
canvas <- function(x, y, defaults, ...) {
  settings <- utils::modifyList(c(defaults, type = "n", bty = "l", las = 1), list(...))
  ticks <- c(x = is.null(settings$xaxt), y = is.null(settings$yaxt))
  settings[c("xaxt", "yaxt")] <- "n"
  do.call(graphics::plot, c(list(range(x, finite = TRUE), range(y, finite = TRUE)), settings))
  for (side in which(ticks)) {
    at <- graphics::axTicks(side)
    graphics::axis(side, at, rounded(at, 10, drop0trailing = TRUE), las = 1)
  }
}

# Set par() until the calling plot is done. With several panels, that includes their layout.
local_par <- function(..., frame = parent.frame()) {
  old <- graphics::par(no.readonly = TRUE)[...names()] # first, since mfrow changes cex
  graphics::par(...)
  do.call(on.exit, list(bquote(graphics::par(.(old))), add = TRUE, after = FALSE), envir = frame)
}

# `table` has the columns sample, measure, low, middle and high. Each measure gets a panel, with a
# row a sample; but if there are no samples, the measures share one panel, called `title`.
interval_panels <- function(table, title, ...) {
  table$label <- ifelse(is.na(table$sample), table$measure, table$sample)
  titles <- ifelse(is.na(table$sample), title, table$measure)
  panels <- split(table, factor(titles, unique(titles)))
  labels <- short(panels[[1]]$label)
  if (length(panels) > 1) {
    local_par(mfrow = c(1, length(panels)), cex = 0.85)
    local_par(oma = c(0, margin_for(labels) - 1, 0, 0), mar = c(4.1, 1, 1, 1))
  } else {
    local_par(mar = c(4.1, margin_for(labels), 2, 1))
  }
  for (i in seq_along(panels)) {
    panel <- panels[[i]]
    rows <- rev(seq_along(labels))
    canvas(c(panel$low, panel$high), c(0.5, length(rows) + 0.5),
           list(xlab = names(panels)[i], ylab = "", yaxt = "n"), ...)
    if (i == 1) graphics::axis(2, rows, labels, las = 1, tick = FALSE)
    graphics::segments(panel$low, rows, panel$high, rows, col = colours(1), lwd = 2)
    graphics::points(panel$middle, rows, pch = 19, col = colours(1))
  }
}

#' Plot a result
#'
#' Bands and bars are 95% intervals.
#'
#' * A study with groups shows each sample at the common size, and each group's geometric mean.
#' * A forecast shows the distinct items against the effort: solid up to the present, and dashed
#'   beyond. Ask for more `times` to get a smoother curve.
#' * A comparison shows how far each model's log evidence is below the best.
#' * Exponents and diversities show an interval for each sample.
#'
#' @param x A result of this package.
#' @param what For a study: `"groups"`, which is the default if it has any; `"growth"`, the samples'
#'   forecasts; `"coverage"`, against their sizes; or `"ordination"`, their first two principal
#'   coordinates. For diversities, the columns to draw.
#' @param ... Passed to [graphics::plot()], such as `main`, `xlab` or `log`.
#' @return `x`, invisibly.
#' @examplesIf nzchar(Sys.which("dplstan")) && requireNamespace("vegan", quietly = TRUE)
#' data(mite, mite.env, package = "vegan")
#' plot(dpl_study(mite, mite.env, group = "Shrub", fit = FALSE))
#' @export
plot.dpl_study <- function(x, what = NULL, ...) {
  what <- match.arg(what %||% if (is.null(x$group)) "growth",
                    c("groups", "growth", "coverage", "ordination"))
  if (what == "groups" && is.null(x$group)) refuse("This study has no groups.")
  if (what == "ordination" && is.null(x$ordination)) refuse("Composition was not compared.")
  if (what %in% c("growth", "coverage") && is.null(x$forecasts)) {
    refuse("This plot needs a study with fit = TRUE.")
  }
  samples <- as.data.frame(x$samples)
  groups <- if (is.factor(samples$group)) samples$group
  switch(what,
    groups = plot_groups(x, ...),
    growth = plot_growth(x$forecasts, groups[match(x$forecasts$sample, samples$sample)], ...),
    coverage = plot_coverage(samples, groups, ...),
    ordination = plot_ordination(x$ordination, groups[match(x$ordination$sample, samples$sample)],
                                 ...)
  )
  invisible(x)
}

colours_of <- function(groups) {
  if (is.null(groups)) return(colours(1))
  ifelse(is.na(groups), "grey60", colours(nlevels(groups))[groups])
}

key <- function(where, groups, ...) {
  if (nlevels(groups) %in% 2:12) {
    graphics::legend(where, short(levels(groups)), col = colours(nlevels(groups)), bty = "n", ...)
  }
}

plot_groups <- function(study, ...) {
  samples <- as.data.frame(study$samples)
  samples <- samples[!samples$sample %in% study$left_out$sample & !is.na(samples$group), ]
  groups <- samples$group
  labels <- short(as.character(levels(groups)))
  local_par(mfrow = c(1, 3), cex = 0.85)
  room <- graphics::par("din")[1] / 3 - 0.8
  upright <- any(graphics::strwidth(labels, "inches") * 1.1 * length(labels) > room)
  local_par(mar = c(if (upright) margin_for(labels) else 4, 4, 3.5, 0.5), mgp = c(2.6, 0.8, 0))
  for (measure in names(measures)) {
    y <- samples[[paste0("rarefied_", measure)]]
    titles <- list(xlab = if (upright) "" else study$group,
                   ylab = paste(measures[[measure]], "at a size of", rounded(study$common_size)))
    if (is.factor(groups)) {
      canvas(c(0.5, nlevels(groups) + 0.5), y, c(titles, xaxt = "n"), ...)
      at <- seq_along(labels)
      graphics::axis(1, at, labels, las = if (upright) 2 else 1, gap.axis = 0)
      # Spread by the golden ratio: jitter() would disturb the user's random numbers.
      x <- as.integer(groups) + ((rank(y, ties.method = "first") * 0.618) %% 1 - 0.5) / 2
      graphics::points(x, y, pch = 16, col = faint(colours_of(groups), 0.7))
      means <- exp(tapply(log(y), groups, mean))
      graphics::segments(at - 0.35, means, at + 0.35, means, lwd = 2)
    } else {
      canvas(groups, y, titles, ...)
      graphics::points(groups, y, pch = 16, col = faint(colours(1), 0.7))
    }
    found <- study$contrasts[study$contrasts$measure == measure, ]
    if (nrow(found) == 1 && is.factor(groups)) {
      graphics::mtext(paste0(short(found$level), " / ", short(found$against), "\n",
                             interval(found$ratio, found$low, found$high)), line = 0.3, cex = 0.75)
    }
  }
}

plot_ordination <- function(places, groups, ...) {
  titles <- sprintf("Principal coordinate %d (%.0f%%)", 1:2, 100 * attr(places, "shares"))
  local_par(mar = c(4.1, 4.1, 2, 1.5))
  canvas(places$axis_1, places$axis_2, list(xlab = titles[1], ylab = titles[2], asp = 1), ...)
  graphics::points(places$axis_1, places$axis_2, pch = 16, col = colours_of(groups))
  key("topright", groups, pch = 16)
}

plot_coverage <- function(samples, groups, ...) {
  local_par(mar = c(4.1, 4.1, 2, 1.5))
  canvas(samples$n, c(samples$coverage_q2.5, 1), list(log = "x", xlab = "Sample size",
                                                      ylab = "Coverage"), ...)
  colour <- colours_of(groups)
  graphics::segments(samples$n, samples$coverage_q2.5, y1 = samples$coverage_q97.5,
                     col = faint(colour, 0.4))
  graphics::points(samples$n, samples$coverage, pch = 16, col = colour)
  key("bottomright", groups, pch = 16)
}

# `groups` has the group of each row, which gives its colour.
plot_growth <- function(table, groups, ...) {
  table <- as.data.frame(table)
  by_size <- !is.null(table$sample) && !is.null(table$n) && !anyNA(table$n)
  table$scale <- if (by_size) table$n / table$times else 1
  table$colour <- colours_of(groups)
  x <- c(table$scale, table$times * table$scale)
  y <- c(table$seen, table$q2.5, table$q97.5)
  left <- margin_for(rounded(pretty(y)))
  local_par(mar = c(4.1, left + 1.5, 2, 1.5))
  canvas(x, y, list(log = if (max(x) >= 100 * min(x)) "x" else "", ylab = "",
                    xlab = if (by_size) "Sample size" else "Times the present effort"), ...)
  if (is.null(list(...)$ylab)) graphics::title(ylab = "Distinct items", line = left + 0.2)
  curves <- split(table, table$sample %||% 1)
  for (curve in curves) {
    now <- curve[1, ]
    now[c("times", band_ends)] <- list(1, now$seen, now$seen, now$seen)
    curve <- rbind(curve[curve$times != 1, ], now)
    curve <- curve[order(curve$times), ]
    x <- curve$times * curve$scale
    if (length(curves) <= 7) {
      graphics::polygon(c(x, rev(x)), c(curve$q2.5, rev(curve$q97.5)), border = NA,
                        col = faint(now$colour, 0.2))
    }
    width <- if (length(curves) <= 7) 2 else 1
    graphics::lines(x[curve$times <= 1], curve$q50[curve$times <= 1], col = now$colour, lwd = width)
    graphics::lines(x[curve$times >= 1], curve$q50[curve$times >= 1], col = now$colour, lwd = width,
                    lty = 2)
    graphics::points(now$scale, now$seen, pch = 19, col = now$colour)
  }
  key("topleft", groups, lwd = 2)
}

#' @rdname plot.dpl_study
#' @export
plot.dpl_forecast <- function(x, ...) {
  samples <- unique(x[["sample"]])
  plot_growth(x, if (length(samples) %in% 2:12) factor(x$sample, samples), ...)
  invisible(x)
}

#' @rdname plot.dpl_study
#' @export
plot.dpl_exponents <- function(x, ...) {
  titles <- c(sigma = "sigma, of rare items", tau = "tau, of common items")
  table <- data.frame(sample = x[["sample"]] %||% NA, measure = unname(titles[x$parameter]),
                      low = x$q2.5, middle = x$q50, high = x$q97.5)
  interval_panels(table, "Exponent", ...)
  invisible(x)
}

#' @rdname plot.dpl_study
#' @export
plot.dpl_diversity <- function(x, what = NULL, ...) {
  what <- what %||% c("hill_1", "hill_2", if (!is.null(x[["sample"]])) "coverage")
  if (length(lacking <- setdiff(what, band_names(x)))) {
    refuse("There is no estimate of ", a_few(lacking), " to draw.")
  }
  parts <- lapply(what, function(name) {
    measure <- chartr("_", " ", sub("^(.)", "\\U\\1", name, perl = TRUE))
    data.frame(sample = x[["sample"]] %||% NA, measure, low = x[[paste0(name, "_q2.5")]],
               middle = x[[name]], high = x[[paste0(name, "_q97.5")]])
  })
  interval_panels(do.call(rbind, parts), "Diversity of the population", ...)
  invisible(x)
}

#' @rdname plot.dpl_study
#' @export
plot.dpl_compare <- function(x, ...) {
  table <- as.data.frame(x)[x$ok & !is.na(x$log_evidence), ]
  if (!nrow(table)) refuse("No model has an evidence to draw.")
  sample <- table$sample %||% rep(1, nrow(table))
  behind <- stats::ave(table$log_evidence, sample, FUN = max) - table$log_evidence
  models <- stats::reorder(table$model, -behind, stats::median)
  local_par(mar = c(4.1, margin_for(levels(models)), 3, 1))
  # A gap of 3 matters, and gaps of thousands occur.
  canvas(log1p(c(0, behind, 10)), c(0.5, nlevels(models) + 0.5),
         list(xlab = "Log evidence below the best", ylab = "", xaxt = "n", yaxt = "n"), ...)
  ticks <- c(0, outer(c(1, 3), 10^(0:7)))
  graphics::axis(1, log1p(ticks), rounded(ticks))
  graphics::axis(2, seq_len(nlevels(models)), levels(models), las = 1, tick = FALSE)
  graphics::abline(h = seq_len(nlevels(models)), col = "grey90")
  graphics::points(log1p(behind), as.integer(models), col = colours(1), cex = 1.3,
                   pch = ifelse(table$passes_checks %in% TRUE, 19, 1))
  graphics::legend("bottom", c("passes its checks", "does not"), pch = c(19, 1), col = colours(1),
                   bty = "n", horiz = TRUE, inset = c(0, 1), xpd = NA)
  invisible(x)
}
