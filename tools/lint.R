# Lints all R code. The tests are linted with their helpers in view.

library(testthat)
invisible(source_test_helpers("tests/testthat", globalenv()))
lints <- lintr::lint_dir()
print(lints)
quit(status = length(lints) > 0L)
