# Processes overwrite, append to and read one file, and are killed at random.
#
# Each batch has an id, a level of its own, and a size that follows from the id. A process
# acknowledges an append by making an empty file with the id as its name.

stress_batch <- function(id, rows = id %% 5L + 1L) {
  data.frame(id = rep(id, rows), level = factor(id), text = strrep("x", 100))
}

# Over 1 MB at times, so that appends go both ways.
first_rows <- function(id) if (id %% 2L) 10000L else 3L

# The ids in the file, which must hold whole batches, once each, and exactly their levels.
ids_in <- function(file) {
  table <- tryCatch(read_rcsv(file, threads = 1), warning = function(it) stop(conditionMessage(it)))
  runs <- rle(table$id)
  ids <- runs$values
  stopifnot(
    !anyDuplicated(ids), runs$lengths == c(first_rows(ids[1L]), ids[-1L] %% 5L + 1L),
    identical(levels(table$level), as.character(ids))
  )
  ids
}

stress_worker <- function(number, file, logs, overwrites, sidecar) {
  set.seed(number)
  for (id in 1000L * number + 1:200) {
    before <- ids_in(file)
    if (overwrites && stats::runif(1L) < 0.1) {
      write_rcsv(stress_batch(id, first_rows(id)), file, sidecar = sidecar, threads = 1)
      after <- ids_in(file)
      stopifnot(after[1L] != before[1L])
    } else {
      write_rcsv(stress_batch(id), file, append = TRUE, threads = 1)
      file.create(file.path(logs, id))
      after <- ids_in(file)
      # Unless an overwrite came between, nothing has gone and the batch is there.
      if (after[1L] == before[1L]) stopifnot(id %in% after, after[seq_along(before)] == before)
    }
  }
}

# Keeps three workers going, and kills one after another. Gives the batches that were acknowledged.
run_stress <- function(file, kills, overwrites, sidecar) {
  logs <- scratch_folder()
  start <- function(number) {
    parallel::mcparallel(stress_worker(number, file, logs, overwrites, sidecar), silent = TRUE)
  }
  kill <- function(job) {
    tools::pskill(job$pid, tools::SIGKILL)
    outcome <- outcome_of(job)
    expect(!inherits(outcome, "try-error"), paste("A worker found:", outcome))
  }
  jobs <- lapply(1:3, start)
  on.exit(lapply(jobs, function(job) tools::pskill(job$pid, tools::SIGKILL)))
  wait_for(function() length(dir(logs)) > 0L)
  for (number in 3L + seq_len(kills)) {
    Sys.sleep(stats::runif(1L, 0, 0.08))
    victim <- sample(3L, 1L)
    kill(jobs[[victim]])
    jobs[[victim]] <- start(number)
  }
  lapply(jobs, kill)
  on.exit()
  as.integer(dir(logs))
}

test_that("every batch that was acknowledged is there once, whoever is killed", {
  skip_on_cran()
  skip_on_os("windows")
  withr::local_seed(11)
  for (sidecar in c(FALSE, TRUE)) {
    for (first in 1:2) {
      folder <- withr::local_tempdir()
      file <- file.path(folder, "t.csv")
      write_rcsv(stress_batch(first, first_rows(first)), file, sidecar = sidecar)
      acknowledged <- run_stress(file, 20L, overwrites = FALSE, sidecar)
      expect_true(length(acknowledged) > 0L && all(acknowledged %in% ids_in(file)))
    }
    write_rcsv(stress_batch(1L, first_rows(1L)), file, sidecar = sidecar)
    run_stress(file, 40L, overwrites = TRUE, sidecar)
    write_rcsv(stress_batch(7L), file, append = TRUE)
    expect_identical(utils::tail(ids_in(file), 1L), 7L)
  }
})
