test_that("text in `I()` is read as a file would be", {
  lines <- lines_of(written(gauges))
  expect_same(read_rcsv(I(paste0(lines, "\n", collapse = ""))), gauges)
  expect_identical(names_rcsv(I(lines)), names(gauges))
  expect_refusal(read_rcsv(paste(lines, collapse = "\n")), "file", "`I\\(\\)`")
  expect_refusal(read_rcsv(I(NA_character_)), "argument")
})

test_that("a folder or a glob stands for its tables, in the order of their names", {
  folder <- scratch_folder()
  paths <- file.path(folder, c("B.rcsv", "a.csv", "c[1].csv.gz"))
  file.create(paths, file.path(folder, c("a.csv.header", "README.md")))
  dir.create(file.path(folder, "old.csv"))
  expect_identical(source_files(folder), as.list(paths))
  expect_identical(source_files(file.path(folder, "*csv*")), as.list(paths))
  expect_identical(source_files(paths[3L]), list(paths[3L]))
  expect_refusal(source_files(file.path(folder, "*.tsv")), "file", "no file matches")
  expect_refusal(source_files(scratch_folder()), "file", "folder")
  expect_refusal(read_csvy(folder), "argument", "one file")
})

test_that("types go by the format's names or by R's classes", {
  found <- column_types(c(a = "character", b = "double", c = "POSIXct", d = "hms"))
  types <- c(a = "string", b = "double", c = "datetime", d = "time")
  expect_identical(vapply(found, `[[`, "", "type"), types)
  expect_identical(column_types(list(c = c("POSIXct", "POSIXt"))), found["c"])
  expect_refusal(column_types("string"), "argument", "named by its column")
  expect_refusal(column_types(c(a = "strung")), "argument", "`a` \"strung\"")
  expect_refusal(column_types(c(a = "ordered")), "argument", "order")
  expect_refusal(column_types(c(a = "date", a = "date")), "argument", "twice")
})

test_that("the encoding of a connection is heeded", {
  table <- data.frame(town = c("plain", "\u0142\u00f3d\u017a"))
  for (encoding in c("ISO-8859-2", "CP852", "UTF-16LE", "UTF-8")) {
    text <- paste0(lines_of(written(table)), "\n", collapse = "")
    path <- file_of(iconv(text, "UTF-8", encoding, toRaw = TRUE)[[1L]])
    skip_if_not(l10n_info()[["UTF-8"]])
    expect_same(expect_silent(read_rcsv(file(path, encoding = encoding))), table)
  }
})

test_that("rio imports and exports rcsv files", {
  skip_on_cran()
  needs("rio")
  for (ending in c(".rcsv", ".rcsv.gz")) {
    file <- scratch(ending)
    rio::export(gauges, file)
    expect_same(read_rcsv(file), gauges)
    expect_same(rio::import(file), gauges)
  }
  file <- written(gauges)
  expect_same(rio::import(file, select = "day"), gauges["day"])
  expect_same(rio::import(file, format = "NA"), gauges)
  expect_error(rio::import(file_of("a", file = scratch(".odd")), format = "NA"), "not supported")
})
