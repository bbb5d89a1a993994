# The route with no Python: stan/dplstan.R, which lies beside the Stan programs that it runs.

has_cmdstan <- function() {
  requireNamespace("cmdstanr", quietly = TRUE) &&
    !is.null(cmdstanr::cmdstan_version(error_on_NA = FALSE))
}

uses_cmdstanr <- function(via) {
  if (via == "command" || (via == "auto" && nzchar(command_path()))) return(FALSE)
  if (!has_cmdstan()) {
    refuse(
      if (via == "auto") paste("Neither the dplstan command nor CmdStan was found.", how_to_install,
                               "Or, with a C++ compiler and no Python, run ")
      else "cmdstanr with CmdStan was not found. With a C++ compiler, run ",
      'install.packages("cmdstanr", repos = c("https://stan-dev.r-universe.dev", ',
      'getOption("repos"))) and then cmdstanr::install_cmdstan().'
    )
  }
  TRUE
}

stan_script <- function() {
  path <- system.file("stan", "dplstan.R", package = "dplstan")
  if (!nzchar(path)) {
    refuse("The package was built without its Stan programs, as happens on Windows. Install ",
           'pkgbuild, and then run remotes::install_git(url, subdir = "r", force = TRUE).')
  }
  script <- new.env()
  source(path, local = script)
  script
}

# Call one of the script's functions on each sample. `finish` takes its result and the counts.
run_cmdstanr <- function(name, counts, finish, seed, ...) {
  run <- stan_script()[[name]]
  arguments <- list(seed = some_seed(seed), ...)
  as_cmdstanr <- c(draws = "iter_sampling", warmup = "iter_warmup", cores = "parallel_chains")
  renamed <- names(arguments) %in% names(as_cmdstanr)
  names(arguments)[renamed] <- as_cmdstanr[names(arguments)[renamed]]

  fit_one <- function(counts, prefix = NULL) {
    ok <- TRUE
    found <- withCallingHandlers(do.call(run, c(list(counts), arguments)), warning = function(w) {
      ok <<- ok && !grepl("doubtful", conditionMessage(w))
      warning(prefix, conditionMessage(w), call. = FALSE)
      invokeRestart("muffleWarning")
    })
    structure(cbind(finish(found, counts), ok), fit = attr(found, "fit"))
  }
  samples <- as_samples(counts)
  if (is_one_sample(counts)) return(fit_one(samples[[1]]))
  empty <- vapply(samples, sum, 0) == 0
  if (any(empty)) warning("Left out, with no counts: ", a_few(names(samples)[empty]), call. = FALSE)
  parts <- Map(function(sample, counts) {
    data.frame(sample, fit_one(counts, paste0(sample, ": ")), row.names = NULL)
  }, names(samples)[!empty], samples[!empty])
  do.call(rbind, unname(parts))
}
