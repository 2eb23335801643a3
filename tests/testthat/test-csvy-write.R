needs("yaml")

test_that("every case comes back identical but for its profile and name", {
  needs(case_packages)
  for (name in names(cases)) {
    expect_silent(found <- read_csvy(csvy_written(cases[[name]]())))
    expect_same(unnamed(found), cases[[name]](), name)
  }
})

test_that("random tables come back too", {
  needs(case_packages)
  for (seed in seeds(100)) {
    withr::local_seed(seed)
    table <- random_table()
    expect_same(unnamed(read_csvy(csvy_written(table))), table, paste("The table of seed", seed))
  }
})

test_that("the header starts with the profile and the name, and the text can be printed", {
  printed <- utils::capture.output(returned <- withVisible(write_csvy(cars)))
  expect_identical(printed[1:3], c("#---", "#profile: tabular-data-package", "#name: cars"))
  expect_identical(returned, list(value = cars, visible = FALSE))
  expect_identical(lines_of(csvy_written(cars, comment_header = FALSE))[1L], "---")
})

test_that("the default name holds no path", {
  name_of <- function(printing) utils::capture.output(printing)[3L]
  tables <- list(towns = cars)
  expect_identical(name_of(write_csvy(head(cars))), "#name: head(cars)")
  expect_identical(name_of(write_csvy(tables[["towns"]])), "#name: tables[[\"towns\"]]")
  first_row <- name_of(write_csvy(data.frame(a = "private/path", b = 1)[1, ]))
  expect_identical(first_row, "#name: data.frame(...)[1, ]")
})

test_that("dialects come back, and fwrite's other arguments are refused", {
  dialects <- list(
    list(sep = ";", dec = ","), list(quote = TRUE, na = "NULL", eol = "\r\n"),
    list(quote = FALSE, col.names = FALSE), list(file = scratch(".tsvy")),
    list(file = scratch(".gz"))
  )
  for (dialect in dialects) {
    expect_same(unnamed(read_csvy(do.call(csvy_written, c(list(gauges), dialect)))), gauges)
  }
  expect_identical(body_of(csvy_written(cars, file = scratch(".tsvy")))[1L], "speed\tdist")
  expect_refusal(csvy_written(cars, bom = TRUE), "argument", "`bom`")
})

test_that("a metadata file takes the header's place", {
  for (ending in c(".yaml", ".json")) {
    metadata <- scratch(ending)
    file <- csvy_written(gauges, metadata = metadata)
    expect_identical(lines_of(file), body_of(written(gauges)))
    expect_identical(read_metadata(metadata)$fields[[5L]]$levels, levels(gauges$size))
    expect_same(unnamed(read_csvy(file, metadata)), gauges)
    expect_false(file.exists(csvy_written(cars, metadata = metadata, metadata_only = TRUE)))
    expect_length(read_metadata(metadata)$fields, 2L)
  }
})

test_that("several tables share a file", {
  tables <- list(first = gauges, fence = data.frame(x = c("---", "a\n#---\nb")), none = iris[0L, ])
  for (is_comment in c(TRUE, FALSE)) {
    file <- scratch(".csvy")
    write_csvy_tables(tables, file, comment_header = is_comment)
    expect_same(lapply(read_csvy_tables(file), unnamed), tables)
  }
  expect_refusal(read_csvy(file), "format", "read_csvy_tables")
  expect_refusal(write_csvy_tables(list(iris), file), "argument", "name")
})

test_that("fread reads our files with the right types", {
  needs("data.table")
  table <- cbind(gauges, zip = c("05", "007", "1"), whole = c(1, 2, 3))
  for (dialect in list(list(), list(sep = ";", dec = ",", comment_header = FALSE))) {
    file <- do.call(csvy_written, c(list(table), dialect))
    found <- data.table::fread(file, yaml = TRUE, data.table = FALSE)
    plain <- c("id", "depth", "dry", "zip", "whole")
    expect_identical(as.list(found)[plain], as.list(table)[plain])
    expect_identical(found$size, as.character(table$size))
    for (name in c("day", "seen")) expect_equal(as.double(found[[name]]), as.double(table[[name]]))
  }
})
