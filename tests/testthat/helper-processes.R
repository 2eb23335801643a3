# Runs `code` in another R, after some shell commands such as `ulimit`, and gives what it printed.
in_other_r <- function(code, ..., shell = NULL, prefix = NULL) {
  skip_on_os("windows")
  script <- scratch(".R")
  values <- scratch(".rds")
  saveRDS(list(code = substitute(code), values = list(...)), values)
  run <- sprintf("invisible(with(readRDS(%s), eval(code, values)))", deparse(values))
  writeLines(c("library(rcsv)", run), script)
  words <- shQuote(c(file.path(R.home("bin"), "Rscript"), "--vanilla", script))
  rscript <- paste(c("exec", prefix, words), collapse = " ")
  withr::local_envvar(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep), R_TESTS = "")
  command <- shQuote(paste(c(shell, rscript), collapse = "; "))
  system2("sh", c("-c", command), stdout = TRUE, stderr = TRUE)
}

memory_cap <- function() {
  skip_on_os(c("mac", "solaris"))
  "ulimit -v 1000000; export OPENBLAS_NUM_THREADS=1"
}

# Polls until `is_so` gives TRUE.
wait_for <- function(is_so) {
  for (attempt in 1:30000) {
    if (isTRUE(is_so())) {
      return(invisible())
    }
    Sys.sleep(0.002)
  }
  stop("The other process never got there.")
}

# Takes seconds to write, and at most 100 MB of disk if nothing stops it.
slow_table <- function(rows = 3e4) frame_of(x = rep(list(numeric(1000)), rows))

# The value of a fork, which is killed if it takes over a minute.
outcome_of <- function(job) {
  outcome <- suppressWarnings(parallel::mccollect(job, wait = FALSE, timeout = 60))
  if (is.null(outcome)) tools::pskill(job$pid, tools::SIGKILL)
  outcome[[1L]]
}

# A job in the background may ignore or block the signal.
skip_without_interrupts <- function() {
  skip_on_os("windows")
  job <- parallel::mcparallel(tryCatch(interrupt = function(condition) TRUE, {
    tools::pskill(Sys.getpid(), tools::SIGINT)
    for (step in seq_len(1e5)) identity(step)
  }))
  skip_if_not(isTRUE(outcome_of(job)), "interrupts do not reach this R")
}

# Starts `code` in a fork, and sends it `signal` once `is_busy` gives TRUE.
signalled <- function(code, is_busy, signal) {
  skip_on_os("windows")
  if (signal == tools::SIGINT) skip_without_interrupts()
  job <- parallel::mcparallel(tryCatch(code, interrupt = function(condition) "interrupted"))
  withCallingHandlers(wait_for(is_busy), error = function(error) {
    tools::pskill(job$pid, tools::SIGKILL)
  })
  tools::pskill(job$pid, signal)
  outcome_of(job)
}
