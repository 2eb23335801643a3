needs("yaml")

test_that("metadata comes back from YAML and JSON, with all its digits", {
  metadata <- list(name = "no", size = 1 / 3, count = 2L, open = TRUE, tags = c("010", "y"))
  for (ending in c(".yaml", ".yml", ".json")) {
    file <- scratch(ending)
    write_metadata(metadata, file)
    expect_identical(read_metadata(file), metadata)
  }
})

test_that("a missing list or file is an error, and another extension a warning", {
  expect_refusal(write_metadata(file = scratch(".yaml")), "argument", "metadata_list")
  expect_refusal(write_metadata(list(a = 1)), "argument", "file")
  expect_warning(write_metadata(list(a = 1), scratch(".txt")), class = "rcsv_warning_extension")
})

test_that("handlers and layout options reach yaml", {
  file <- scratch(".yaml")
  write_metadata(list(a = list(b = .Date(0))), file, list(Date = function(x) "day"), indent = 4)
  expect_identical(lines_of(file), c("a:", "    b: day"))
  found <- read_metadata(file_of("a: 2", file = file), list(int = function(x) "two"))
  expect_identical(found, list(a = "two"))
})

test_that("the metadata of a CSVY or rcsv file is its header", {
  types <- c("integer", "string", "number", "boolean", "string", "date", "datetime")
  fields <- list(
    read_metadata(csvy_written(gauges))$schema$fields, read_metadata(written(gauges))$fields
  )
  for (found in fields) expect_identical(vapply(found, `[[`, "", "type"), types)
  expect_identical(unname(colclass_dict[types[1:3]]), c("integer", "character", "numeric"))
})

test_that("a help page holds the header's text as text", {
  odd <- "50% {of} \\Sexpr{stop()} @export `r stop()`"
  table <- stats::setNames(frame_of(structure(factor(odd), label = odd)), odd)
  for (file in c(written(table, notes = odd), csvy_written(structure(table, description = odd)))) {
    page <- expect_silent(tools::parse_Rd(file_of(document_rcsv(file, "Rd", "gauges"))))
    text <- paste(unlist(page), collapse = "")
    expect_identical(lengths(gregexpr(odd, text, fixed = TRUE)), 4L)
    roxygen <- document_rcsv(file, name = "gauges")
    expect_identical(as.list(parse(text = roxygen, keep.source = FALSE)), list("gauges"))
    expect_false(any(grepl("[^@]@export", roxygen)))
  }
})
