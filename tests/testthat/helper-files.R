needs <- function(packages) for (package in packages) skip_if_not_installed(package)

scratch <- function(ending = ".rcsv") tempfile(fileext = ending)

scratch_folder <- function() {
  folder <- tempfile()
  dir.create(folder)
  folder
}

all_files <- function(folder) list.files(folder, all.files = TRUE, no.. = TRUE)

written <- function(x, ..., file = scratch()) {
  suppressMessages(write_rcsv(x, file, ...))
  file
}

bytes_of <- function(file) readBin(file, "raw", file.size(file))

lines_of <- function(file) readLines(file, encoding = "UTF-8")

body_of <- function(file) grep("^#", lines_of(file), value = TRUE, invert = TRUE)

file_of <- function(lines, eol = "\n", file = scratch()) {
  if (!is.raw(lines)) lines <- charToRaw(paste0(enc2utf8(lines), eol, collapse = ""))
  writeBin(lines, file)
  file
}

# The file of `x` with `change` made to its lines.
edited <- function(x, change, ...) file_of(change(lines_of(written(x, ...))))

# The header of `x` over other lines.
with_body <- function(x, ...) edited(x, function(lines) c(grep("^#", lines, value = TRUE), ...))

# A file of one column `x` that has these cells, beside one of row numbers.
with_cells <- function(like, cells, sep = ",") {
  table <- frame_of(id = seq_along(cells), x = like[rep(1L, length(cells))])
  with_body(table, paste(c("id", seq_along(cells)), c("x", cells), sep = sep))
}

read_cells <- function(like, cells, ..., sep = ",") read_rcsv(with_cells(like, cells, sep), ...)$x

# Bit for bit, but for a data.table's pointer to itself.
expect_same <- function(found, wanted, label = "The table") {
  attr(found, ".internal.selfref") <- NULL
  attr(wanted, ".internal.selfref") <- NULL
  is_same <- identical(found, wanted, num.eq = FALSE)
  differences <- if (!is_same) utils::capture.output(utils::str(found), utils::str(wanted))
  expect(is_same, paste(c(paste(label, "differs:"), differences), collapse = "\n"))
}

expect_round_trip <- function(x, ..., label = "The table") {
  expect_silent(found <- read_rcsv(written(x, ...), echo.notes = FALSE))
  expect_same(found, x, label)
}

expect_refusal <- function(code, kind, pattern = NULL, ...) {
  error <- expect_error(code, pattern, class = paste0("rcsv_error_", kind))
  place <- list(...)
  if (length(place)) expect_equal(unclass(error)[names(place)], place)
}

# Gives the value of `code`, which must raise this warning.
warned <- function(code, kind, pattern = NULL) {
  expect_warning(value <- code, pattern, class = paste0("rcsv_warning_", kind))
  value
}

told <- function(code, kind, pattern = NULL) {
  expect_message(value <- code, pattern, class = paste0("rcsv_message_", kind))
  value
}

gauges <- data.frame(
  id = 1:3,
  place = c("Z\u00fcrich", "a, \"b\"", "bolt #4"),
  depth = c(1234.5, -0.25, NA),
  dry = c(TRUE, NA, FALSE),
  size = factor(c("large", NA, "small"), c("small", "medium", "large")),
  day = as.Date(c("2024-11-23", "2024-03-01", NA)),
  seen = .POSIXct(c(1730611800, 1730615400, NA), "America/New_York")
)

# Large enough for several blocks, threads and an append in place.
long_table <- function(rows = 60000) {
  withr::local_seed(rows)
  data.frame(
    id = seq_len(rows), x = stats::rnorm(rows),
    text = sample(c("pump", "two\nlines", "a, \"b\"", "", NA), rows, TRUE),
    size = factor(sample(c("small", "large"), rows, TRUE))
  )
}

rows_of <- function(x, rows) `rownames<-`(x[rows, , drop = FALSE], NULL)
