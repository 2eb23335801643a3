# Runs the R tests on the installed package, and counts them.

results <- as.data.frame(testthat::test_dir(
  "tests/testthat",
  package = "rcsv", load_package = "installed", reporter = "check", stop_on_failure = FALSE
))
failed <- sum(results$failed > 0L | results$error)
skipped <- sum(results$skipped)
passed <- nrow(results) - failed - skipped
cat(sprintf("%d passed, %d failed, %d skipped\n", passed, failed, skipped))
quit(status = failed > 0L)
