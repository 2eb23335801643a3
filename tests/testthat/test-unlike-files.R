# The column `x` of files that have these cells, in every way of reading them.
expect_bound_column <- function(cells, wanted) {
  files <- vapply(cells, function(x) file_of(c("id,x", paste0(seq_along(x), ",", x))), "")
  suppressMessages({
    expect_same(read_rcsv(files)$x, wanted)
    expect_same(head_rcsv(files, 1)$x, wanted[1L])
    expect_same(read_rcsv(files, filter = ~ x == wanted[1L])$x, wanted[wanted %in% wanted[1L]])
    expect_same(read_rcsv_chunked(files, identity, 99)[[1L]]$x, wanted)
    expect_identical(nrow(validate_rcsv(files)), 0L)
  })
}

test_that("several files spell their dates in one way, as one file does", {
  as_text <- list(
    list(c("03/04/2024", "04/25/2024"), c("03/04/2024", "25/04/2024")),
    list("2024-11-03T10:00:00+02:00", "2024-11-03 10:00:00"),
    list("03/04/2024", "2024-04-25"),
    list("03.04.2024", "04/25/2024"),
    list("03/04/2024", "25/04/2024", "soon")
  )
  for (cells in as_text) expect_bound_column(cells, unlist(cells))
  expect_bound_column(list("03/04/2024", "25/04/2024"), as.Date(c("2024-04-03", "2024-04-25")))
  expect_bound_column(list("03/04/2024", "", "04/25/2024"), .Date(c(19786, NA, 19838)))
  expect_bound_column(list("1970-01-02", "1970-01-01 00:00:05"), .POSIXct(c(86400, 5), "UTC"))
  with_offsets <- list("1970-01-01T01:00:00Z", "1970-01-01T03:00+01")
  expect_bound_column(with_offsets, .POSIXct(c(3600, 7200), "UTC"))

  files <- c(file_of(c("id,x", "1,04/25/2024")), file_of(c("id,x", "2,25/04/2024")))
  expect_match(capture_messages(read_rcsv(files)), "No type but text holds for `x`", all = FALSE)
  typed <- written(data.frame(id = 3L, x = .Date(0)))
  expect_refusal(suppressMessages(read_rcsv(c(files, typed))), "mismatch")
})

test_that("NA is not lost in silence where it is all that a file has in a column of text", {
  files <- c(file_of(c("land,n", "US,", "CH,3")), file_of(c("land,n", "NA,", "NA,1")))
  found <- warned(suppressMessages(read_rcsv(files)), "na", "`land`")
  expect_identical(found$land, c("US", "CH", NA, NA))
  expect_identical(suppressMessages(read_rcsv(files, na = ""))$land, c("US", "CH", "NA", "NA"))
  # Here the numbers show that NA is missing.
  files[2L] <- file_of(c("land,n", "NA,NA", "NA,1"))
  expect_identical(expect_silent(suppressMessages(read_rcsv(files)))$land, c("US", "CH", NA, NA))
})

test_that("what is left out of a later file is told, with its name", {
  files <- c(file_of("a,b\n1,2"), file_of("Stock\na,b\n3,4\n,"), file_of("a;b\n5;6,5"))
  ways <- list(
    read_rcsv, dim_rcsv, function(file) read_rcsv(file, filter = ~ a > 1),
    function(file) read_rcsv_chunked(file, identity)
  )
  for (read in ways) {
    said <- grep("empty row", capture_messages(read(files)), value = TRUE)
    expect_length(said, 1L)
    expect_match(said, paste0("Stock.*", basename(files[2L]), "\": An empty row.*decimal mark"))
  }
  alike <- c(file_of(c("a;b", "1;2,5")), file_of(c("a;b", "3;4")))
  expect_length(capture_messages(read_rcsv(alike)), 1L)
})

test_that("a type that a later file widens is told", {
  files <- c(file_of("n,at,note\n1,,"), file_of("n,at,note\n2.5,2024-01-01 10:00:00,dry"))
  said <- capture_messages(read_rcsv(files))
  expect_match(said[2L], "datetime: `at` (in UTC)\n  double: `n`\n  string: `note`", fixed = TRUE)
})

test_that("two decimal marks under one separator give a warning", {
  with_comma <- file_of(c("id;v", "1;1,234", "2;999"))
  files <- c(with_comma, file_of("id;v\n3;1.5"))
  found <- warned(suppressMessages(read_rcsv(files)), "marks", "`v`")
  expect_identical(found$v, c(1.234, 999, 1.5))
  expect_no_warning(suppressMessages(read_rcsv(c(with_comma, file_of("id,v\n3,1.5")))))
})

test_that("times without an offset give a warning beside a file that has a zone", {
  table <- data.frame(id = 1L, at = as.POSIXct("2024-06-01 10:00", "America/New_York"))
  files <- c(written(table), file_of(c("id,at", "1,2024-06-01 10:00:00")))
  warned(suppressMessages(read_rcsv(files)), "zone", "America/New_York")
  warned(suppressMessages(read_rcsv(rev(files))), "zone", "America/New_York")
  twice <- rows_of(table, c(1, 1))
  expect_same(expect_silent(read_rcsv(files, like = files[1L])), twice)
  files[2L] <- file_of(c("id,at", "1,2024-06-01T14:00:00Z"))
  expect_same(expect_silent(suppressMessages(read_rcsv(files))), twice)
})

test_that("a clash with an inferred type names the arguments that settle it", {
  files <- c(written(data.frame(id = 1L, zip = "007")), file_of(c("id,zip", "2,12")))
  expect_refusal(suppressMessages(read_rcsv(files)), "mismatch", "`types`")
  found <- suppressMessages(read_rcsv(files, types = c(zip = "string")))
  expect_identical(found$zip, c("007", "12"))
})
