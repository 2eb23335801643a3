# A folder whose one file holds `gauges`.
old_file <- function() written(gauges, file = file.path(scratch_folder(), "old.rcsv"))

expect_untouched <- function(file) {
  expect_same(read_rcsv(file), gauges)
  expect_identical(all_files(dirname(file)), basename(file))
}

is_writing <- function(file) function() length(all_files(dirname(file))) > 1L

test_that("a kill leaves the old file whole", {
  file <- old_file()
  signalled(write_rcsv(slow_table(), file), is_writing(file), tools::SIGKILL)
  expect_same(read_rcsv(file), gauges)
  unlink(dirname(file), recursive = TRUE)
})

test_that("an interrupt stops a write, and leaves no trace", {
  file <- old_file()
  outcome <- signalled(write_rcsv(slow_table(), file), is_writing(file), tools::SIGINT)
  expect_identical(outcome, "interrupted")
  expect_untouched(file)
})

test_that("a full disk leaves no trace", {
  file <- old_file()
  said <- in_other_r(file = file, table = long_table(), shell = "trap '' XFSZ; ulimit -f 200", {
    cat(tryCatch(write_rcsv(table, file), error = class)[1L])
  })
  expect_identical(said, "rcsv_error_file")
  expect_untouched(file)
})

test_that("a bad value late in the table leaves no trace", {
  file <- old_file()
  table <- long_table()
  table$text[59000] <- "\xff"
  expect_refusal(write_rcsv(table, file), "encoding", row = 59000, column = "text")
  expect_untouched(file)
})

test_that("a folder that is missing or without permission is refused", {
  expect_refusal(write_rcsv(iris, file.path(scratch(), "new.rcsv")), "file", "new.rcsv")
  expect_refusal(write_rcsv(iris, scratch_folder()), "file")
  file <- old_file()
  Sys.chmod(dirname(file), "555")
  withr::defer(Sys.chmod(dirname(file), "755"))
  is_root <- file.access(dirname(file), 2L) == 0L
  skip_if(is_root && !nzchar(Sys.which("setpriv")), "this user may write anywhere")
  said <- in_other_r(file = file, prefix = if (is_root) "setpriv --bounding-set -dac_override", {
    cat(tryCatch(write_rcsv(iris, file), error = class)[1L])
  })
  expect_identical(said, "rcsv_error_file")
  expect_untouched(file)
})

test_that("replacing a file keeps its mode and follows a link", {
  skip_on_os("windows")
  file <- old_file()
  Sys.chmod(file, "640", use_umask = FALSE)
  link <- scratch()
  file.symlink(file, link)
  write_rcsv(iris, link)
  expect_identical(Sys.readlink(link), file)
  expect_identical(format(file.mode(file)), "640")
  expect_same(read_rcsv(file), iris)
  expect_identical(file.mode(written(iris)), file.mode(file_of("a")))
})

test_that("paths may hold ~, %, spaces and any script", {
  folder <- scratch_folder()
  name <- "100%s \u6771\u4eac ~.rcsv"
  expect_same(read_rcsv(written(iris, file = file.path(folder, name))), iris)
  said <- in_other_r(name = name, shell = paste0("export LC_ALL=C HOME=", shQuote(folder)), {
    cat(nrow(read_rcsv(paste0("~/", name))), write_rcsv(cars, "~/cars.rcsv"))
  })
  expect_identical(said, "150 TRUE")
  expect_same(read_rcsv(file.path(folder, "cars.rcsv")), cars)
})

test_that("forked writers use threads after their parent has, and leave one whole file", {
  skip_on_os("windows")
  file <- old_file()
  tables <- list(long_table(), long_table(70000))
  expect_round_trip(tables[[1L]], threads = 2)
  is_whole <- function() any(vapply(tables, identical, NA, read_rcsv(file, threads = 2)))
  write_and_read <- function(x) replicate(10, write_rcsv(x, file, threads = 2) && is_whole())
  expect_identical(unlist(parallel::mclapply(tables, write_and_read, mc.cores = 2)), rep(TRUE, 20))
  expect_identical(all_files(dirname(file)), "old.rcsv")
})

test_that("it works under gctorture", {
  skip_on_cran()
  table <- cbind(gauges, frame_of(items = list(c(a = 1), NULL, y ~ x)))
  environment(table$items[[3L]]) <- globalenv()
  file <- written(table)
  gctorture2(40)
  found <- tryCatch(write_rcsv(table, file) && identical(read_rcsv(file), table),
    finally = gctorture(FALSE)
  )
  expect_true(found)
})

test_that("R goes on when it cannot allocate the result", {
  skip_on_cran()
  file <- written(data.frame(x = logical(2e7), y = 0), logical.convert = "int")
  withr::defer(unlink(file))
  said <- in_other_r(file = file, shell = "export R_MAX_VSIZE=150M", {
    cat(inherits(try(read_rcsv(file), silent = TRUE), "try-error"), nrow(read_rcsv(file, 1:3)))
  })
  expect_identical(said, "TRUE 3")
})

test_that("a table that fits a limit on memory is read, though its first rows promise more", {
  skip_on_cran()
  file <- written(data.frame(x = c(paste0(1:5000, strrep("x", 2000)), rep("a", 1e6))))
  withr::defer(unlink(file))
  said <- in_other_r(file = file, shell = "export R_MAX_VSIZE=150M", {
    x <- read_rcsv(file)$x
    cat(length(x), sum(nchar(x)))
  })
  expect_identical(said, "1005000 11018893")
})

test_that("a file that shrinks or changes during a read is an error", {
  file <- written(long_table())
  bytes <- bytes_of(file)
  shrink <- function(chunk) writeBin(bytes[1:1e6], file)
  expect_refusal(read_rcsv_chunked(file, shrink, 10000), "truncated", "shrank")
  writeBin(bytes, file)
  garble <- function(chunk) writeBin(rev(bytes), file)
  expect_refusal(read_rcsv_chunked(file, garble, 10000), "changed")
})

test_that("progress is shown after a second", {
  skip_on_cran()
  withr::local_options(rcsv.progress = TRUE)
  file <- written(long_table(), file = scratch())
  expect_identical(utils::capture.output(invisible(read_rcsv(file)), type = "message"), character())
  slowly <- function(chunk) Sys.sleep(0.3)
  shown <- utils::capture.output(read_rcsv_chunked(file, slowly, 12000), type = "message")
  expect_match(shown, "Reading +[0-9]+%")
})

test_that("an interrupt stops a read", {
  skip_without_interrupts()
  file <- written(long_table())
  interrupt <- function(chunk) tools::pskill(Sys.getpid(), tools::SIGINT) && Sys.sleep(5)
  outcome <- tryCatch(read_rcsv_chunked(file, interrupt, 12000), interrupt = function(it) "stopped")
  expect_identical(outcome, "stopped")
  expect_same(read_rcsv(file), long_table())
})
