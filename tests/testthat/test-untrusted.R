# A file with one integer column, whose line of the header has these keys too.
with_keys <- function(keys, table = NULL, rows = 2) {
  file_of(c(
    sprintf("#{\"rcsv\": 2, \"rows\": %.0f, \"columns\": 1}", rows),
    gsub("'", "\"", c(sprintf("#{'table': {%s}}", table), sprintf("#{'name': 'x', %s}", keys))),
    "x", "1", "3"
  ))
}

with_attributes <- function(json) with_keys(sprintf("'type': 'integer', 'attributes': {%s}", json))

test_that("a header that lies is refused under a memory cap", {
  integers <- "'type': 'integer'"
  nested <- paste0(strrep("{'list': [", 1e5), strrep("]}", 1e5))
  files <- c(
    rows = with_keys(integers, rows = 1e12),
    depth = with_attributes(paste("'a':", nested)),
    code = with_keys("'type': 'factor', 'cells': 'numbers', 'levels': ['a', 'b']"),
    class = with_keys("'type': 'integer', 'class': ['factor'], 'attributes': {'levels': 'a'}"),
    dim = with_attributes("'dim': {'integer': [2000000000, 2000000000]}"),
    names = with_attributes("'names': ['a', 'b', 'c']"),
    times = with_attributes("'tsp': {'double': [1, 9, 1]}"),
    frame = with_keys("'type': 'integer', 'class': ['data.frame']"),
    part = with_keys(integers, "'parts': [1, 1]"),
    table = with_keys(integers, "'class': ['lm']"),
    matrix = with_keys(integers, paste(
      "'parts': [{'shape': 'matrix', 'parts': [1],",
      "'attributes': {'dim': {'integer': [null, 2000000000]}}}]"
    )),
    call = with_attributes("'f': {'formula': ['~', ['system', 'ls']]}"),
    cell = with_cells(list(1), sprintf("\"%s\"", gsub("'", "\"\"", nested)))
  )
  said <- in_other_r(files = files, shell = memory_cap(), {
    for (file in files) writeLines(tryCatch(class(read_rcsv(file)), error = class)[1L])
  })
  kinds <- ifelse(names(files) %in% c("code", "cell"), "rcsv_error_cell", "rcsv_error_header")
  expect_identical(stats::setNames(said, names(files)), stats::setNames(kinds, names(files)))
})

test_that("a count of rows that is merely wrong allocates nothing", {
  said <- in_other_r(file = with_keys("'type': 'double'", rows = 2e9), shell = memory_cap(), {
    cat(suppressWarnings(read_rcsv(file))$x)
  })
  expect_identical(said, "1 3")
})

test_that("a file cannot make R load a package, or open a file as a zone", {
  class <- "'class': {'string': ['mle'], 'attributes': {'package': 'stats4'}}"
  file <- with_keys(sprintf("'type': 'integer', 's4': true, 'attributes': {%s}", class))
  said <- in_other_r(file = file, {
    found <- withCallingHandlers(read_rcsv(file), rcsv_warning_s4 = function(condition) {
      invokeRestart("muffleWarning")
    })
    cat(isS4(found$x), isNamespaceLoaded("stats4"))
  })
  expect_identical(said, "FALSE FALSE")
  wall_clock <- "2024-01-01 00:00:00"
  expect_refusal(read_cells(.POSIXct(0, "../zoneinfo/CET"), wall_clock), "cell", "not known")
})

test_that("short lines under many names are refused before they claim a huge table's memory", {
  wide <- as.data.frame(matrix(1.5, 30, 2000))
  lines <- c(lines_of(written(wide)), rep("1", 5e5))
  files <- c(file_of(lines), file_of(grep("^#", lines, value = TRUE, invert = TRUE)))
  said <- in_other_r(files = files, shell = memory_cap(), {
    for (file in files) writeLines(tryCatch(read_rcsv(file, threads = 2), error = class)[1L])
  })
  expect_identical(said, rep("rcsv_error_row", 2L))
})

test_that("damaged files give a table or a classed error", {
  needs(case_packages)
  bytes <- lapply(list.files(test_path("golden"), recursive = TRUE, full.names = TRUE), bytes_of)
  withr::local_seed(1)
  outcomes <- vapply(seeds(3000), function(round) {
    file <- pick(bytes)[[1L]]
    at <- pick(seq_along(file), pick(1:2))
    file[at] <- pick(c(file, as.raw(0:255)), length(at))
    path <- withr::local_file(file_of(file))
    read <- function() suppressMessages(suppressWarnings(read_rcsv(path)))
    tryCatch(is.data.frame(read()), rcsv_error = function(error) {
      !inherits(error, "rcsv_error_internal")
    })
  }, NA)
  expect_identical(which(!outcomes), integer())
})
