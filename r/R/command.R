# Running the dplstan command. No shell is involved, so every name stays text.

how_to_install <- paste(
  "To get the dplstan command, run `pip install .` in a clone of its repository, with Python 3.11",
  'or later. If it is not on R\'s PATH, set options(dplstan.command = "path/to/dplstan").'
)

command_path <- function() unname(Sys.which(path.expand(getOption("dplstan.command", "dplstan"))))

# list(min_count = 2, times = c(2, 5), rivals = FALSE) is --min-count=2 --times=2 --times=5
# --no-rivals.
as_flags <- function(options) {
  if (!all(nzchar(names(options)))) refuse("Further arguments need names, as in draws = 1000.")
  flags <- Map(function(name, value) {
    if (is.list(value) || anyNA(value)) refuse(name, " must be numbers or text, with no NA.")
    if (!length(value)) return(NULL)
    flag <- chartr("_", "-", name)
    if (is.logical(value)) return(paste0(if (isTRUE(value)) "--" else "--no-", flag))
    text <- if (is.numeric(value)) sprintf("%.15g", value) else as.character(value)
    paste0("--", flag, "=", enc2utf8(text))
  }, names(options), options)
  unlist(flags, use.names = FALSE)
}

# The command's advice, in the names of R's arguments.
in_r_terms <- function(text) {
  text <- gsub("--incidence", "--units", text, fixed = TRUE)
  text <- gsub("write '[^']*:levels'", "make it a factor", text)
  flags <- gregexpr("(?<![^ ('`])--[a-z][a-z-]*( [0-9]+(\\.[0-9]+)?\\b)?", text, perl = TRUE)
  regmatches(text, flags) <- lapply(regmatches(text, flags), function(flag) {
    argument <- sub("^--no-(.*)", "--\\1 FALSE", flag)
    sprintf("`%s`", sub(" ", " = ", chartr("-", "_", substring(argument, 3))))
  })
  text
}

# The messages of one kind, "Warning" or "Error". Each may run over several lines.
messages <- function(stderr, kind) {
  lines <- strsplit(stderr, "\r?\n")[[1]]
  lines <- lines[!grepl("^(Using the embedded|Compiling|Waiting for) ", lines)] # only notices
  parts <- split(lines, cumsum(grepl("^(Warning|Error|Usage): ", lines)))
  parts <- vapply(parts, paste, "", collapse = "\n", USE.NAMES = FALSE)
  in_r_terms(trimws(sub("^\\w+: ", "", parts[startsWith(parts, paste0(kind, ": "))])))
}

read_utf8 <- function(path) {
  text <- rawToChar(readBin(path, "raw", file.size(path)))
  Encoding(text) <- "UTF-8"
  text
}

# Write `files`, a list of lines by file name, and run a subcommand on the first. Returns its JSON.
run_command <- function(subcommand, files, options) {
  command <- command_path()
  if (!nzchar(command)) refuse("The dplstan command was not found. ", how_to_install)
  folder <- tempfile("dplstan")
  dir.create(folder)
  on.exit(unlink(folder, recursive = TRUE))
  for (name in names(files)) writeLines(files[[name]], file.path(folder, name), useBytes = TRUE)

  arguments <- c(subcommand, names(files)[1], as_flags(options), "--encoding=utf-8", "--json", "-q")
  if (.Platform$OS.type == "unix") Encoding(arguments) <- "unknown" # the bytes, in any locale
  out <- file.path(folder, "out")
  err <- file.path(folder, "err")
  status <- processx::run(
    normalizePath(command), arguments, wd = folder, stdout = out, stderr = err,
    env = c("current", PYTHONUTF8 = "1"), error_on_status = FALSE, cleanup_tree = TRUE
  )$status

  said <- read_utf8(err)
  for (text in messages(said, "Warning")) warning(text, call. = FALSE)
  errors <- messages(said, "Error")
  # A batch in which some samples failed has warned of them, and still gives the others.
  if (length(errors) || !file.size(out)) {
    refuse(c(errors, paste0(command, " stopped with status ", status, ".\n", said))[1])
  }
  jsonlite::parse_json(read_utf8(out))
}

# set.seed() makes a result reproducible, as R users expect.
some_seed <- function(seed) seed %||% sample.int(.Machine$integer.max, 1)

# Run a subcommand on one sample, or on each of many. A batch's records are in `results`.
run_on_counts <- function(subcommand, counts, seed, ...) {
  samples <- as_samples(counts)
  one <- is_one_sample(counts)
  file <- if (one) spectrum_file(samples[[1]]) else samples_file(samples)
  options <- c(file$options, list(each_column = if (!one) TRUE, seed = some_seed(seed), ...))
  found <- run_command(subcommand, list(counts.csv = file$lines), options)
  if (one) return(found)
  failed <- nzchar(field(found$results, "error")) # each has been warned of
  if (all(failed)) refuse(in_r_terms(found$results[[1]]$error))
  list(results = found$results[!failed])
}
