needs("yaml")

fields <- c("- name: zip", "  type: string", "- name: day", "  type: date")
body <- c("zip,day", "05,2024-11-03")
wanted <- data.frame(zip = "05", day = as.Date("2024-11-03"))

test_that("fences may be bare or commented, and the opening one may be missing", {
  for (mark in c("", "#", "# ")) {
    file <- csvy_of(c("fields:", fields), body, mark = mark)
    expect_same(expect_silent(read_csvy(file)), wanted)
    expect_same(read_csvy(file_of(lines_of(file)[-1L], "\r\n")), wanted)
    expect_identical(get_yaml_header(file), c("fields:", fields, "---"))
  }
  expect_null(warned(get_yaml_header(file_of(body)), "header"))
  expect_silent(get_yaml_header(file_of(body), verbose = FALSE))
})

test_that("fields may be under `schema` or `resources`, with R's classes as types", {
  nested <- paste0("    ", c("fields:", sub("string", "character", sub("date", "Date", fields))))
  for (above in list("schema:", c("resources:", "- order: 1", "  schema:"))) {
    expect_same(read_csvy(csvy_of(c(above, nested), body)), wanted)
  }
})

test_that("keys become attributes, but never special ones", {
  yaml <- c(
    "title: Gauges", "class: lm", "dim: [1, 1]", "licenses: [{name: CC0}]", "fields:",
    "- {name: x, type: number, title: Depth, unit: m, names: a, labels: {low: 1, high: 2}}"
  )
  x <- structure(2, label = "Depth", unit = "m", labels = c(low = 1L, high = 2L))
  expected <- structure(frame_of(x = x), title = "Gauges", licenses = list(list(name = "CC0")))
  expect_same(read_csvy(csvy_of(yaml, "x", "2")), expected)
})

test_that("names and levels stay text however YAML would read them, and nothing is evaluated", {
  yaml <- c("note: !expr stop()", "fields: [{name: y, levels: [no, 010, 1.50, null]}]")
  found <- read_csvy(csvy_of(yaml, "y", "010"))
  expect_identical(found$y, factor("010", c("no", "010", "1.50", "null")))
  expect_identical(attr(found, "note"), "stop()")
})

test_that("`stringsAsFactors` says which text becomes a factor", {
  file <- csvy_of("fields: [{name: a, type: string, levels: [q, p]}, {name: b}]", "a,b", "p,r")
  classes <- function(...) unname(vapply(read_csvy(file, ...), class, ""))
  expect_identical(classes(), c("factor", "character"))
  expect_identical(classes(stringsAsFactors = TRUE), c("factor", "factor"))
  expect_identical(classes(stringsAsFactors = FALSE), c("character", "character"))
})

test_that("the keys of Table Schema are followed", {
  expect_identical(read_field("type: year", "2024"), 2024L)
  expect_identical(read_field("type: geopoint", "1,2"), "1,2")
  expect_identical(read_field("type: number", "INF", "-INF", "NaN"), c(Inf, -Inf, NaN))
  expect_identical(read_field("type: date, format: '%d/%m/%Y'", "03/11/2024"), wanted$day)
  expect_identical(read_field("type: datetime", "1970-01-01T01:00:01+01:00"), .POSIXct(1, "UTC"))
  expect_identical(as.vector(read_field("type: time, format: '%H%M'", "0101")), 3660)
  expect_identical(read_field("type: integer, missingValues: [-99]", "-99", "1"), c(NA, 1L))
  expect_identical(read_field("type: string, missingValues: []", "", "NA"), c("", "NA"))
  words <- "type: boolean, trueValues: [ja, 0], falseValues: [no]"
  expect_identical(read_field(words, "ja", "no", "0"), c(TRUE, FALSE, TRUE))
  expect_refusal(read_field(words, "TRUE"), "cell", line = 6, column = "x")
  marks <- "type: number, decimalChar: ',', groupChar: '.'"
  expect_identical(read_field(marks, "1.234", "1.234,5"), c(1234, 1234.5))
  expect_identical(read_field("type: number, bareNumber: false", "-$3.5", "95%"), c(-3.5, 95))
  coded <- "categories: [{value: 2, label: low}, {value: 1, label: high}], categoriesOrdered: true"
  high <- ordered("high", c("low", "high"))
  expect_identical(read_field(paste("type: integer,", coded), "1"), high)
})

test_that("the keys of Table Dialect, and data.table's, are followed", {
  read <- function(dialect, ...) {
    fields <- "fields: [{name: a, type: string}, {name: b, type: number}]"
    read_csvy(csvy_of(c(dialect, fields), ...))
  }
  row <- function(a) data.frame(a = a, b = 1.5)
  bars <- "dialect: {delimiter: '||', quoteChar: \"'\"}"
  expect_same(read(bars, "a||b", "'x||\"'||1.5"), row("x||\""))
  expect_same(read("dialect: {escapeChar: '\\'}", "a,b", "x\\,y,1.5"), row("x,y"))
  expect_same(read("dialect: {commentChar: '%', header: false}", "% a \"", "x,1.5"), row("x"))
  expect_same(read("dialect: {skipInitialSpace: true}", "b, a", "1.5, x"), row("x")[2:1])
  expect_same(read("dialect: {nullSequence: '\\N'}", "a,b", "\\N,1.5"), row(NA_character_))
  flat <- c("sep: ';'", "dec: ','", "na.strings: '?'")
  expect_same(read(flat, "a;b", "?;1,5"), row(NA_character_))
  expect_refusal(read("dialect: {headerRows: [1, 2]}", "a,b"), "header", "headerRows")
})

test_that("a body that was saved with another separator and decimal mark is read", {
  header <- grep("^#", lines_of(csvy_written(data.frame(a = 0.5, b = 0.5))), value = TRUE)
  clear <- file_of(c(header, "a;b", "1,234;2,5"))
  expect_same(unnamed(read_csvy(clear)), data.frame(a = 1.234, b = 2.5))
  unclear <- file_of(c(header, "a;b", "1,234;2"))
  expect_refusal(read_csvy(unclear), "cell", "`dec")
  expect_identical(read_csvy(unclear, dec = ",")$a, 1.234)
})

test_that("a column without a type gets one from all its rows", {
  late <- function(first, last) read_field("title: null", rep(first, 50000), last)[c(1L, 50001L)]
  expect_identical(late("1", "2"), 1:2)
  expect_identical(late("1", "2.5"), c(1, 2.5))
  expect_identical(late("1", "007"), c("1", "007"))
  expect_identical(late("1", "9007199254740993"), c("1", "9007199254740993"))
  expect_identical(late("true", ""), c(TRUE, NA))
  expect_identical(late("1970-01-02", "1970-01-03"), .Date(c(1, 2)))
})

test_that("large integers are exact", {
  needs("bit64")
  digits <- "9007199254740993"
  expect_identical(as.character(read_field("type: integer", digits)), digits)
})

test_that("each field or column without a partner gets a warning", {
  said <- capture_warnings(found <- read_csvy(csvy_of(c("fields:", fields), "n,zip", "1,05")))
  expect_identical(regmatches(said, regexpr("`.*`", said)), c("`day`", "`n`"))
  expect_same(found, data.frame(n = 1L, zip = "05"))
})

test_that("fread's common arguments outrank the header, and others are refused", {
  file <- csvy_written(data.frame(a = 1:3, b = c("x", "y", "z"), c = 0.5))
  read <- function(...) unnamed(read_csvy(file, ...))
  expect_same(read(select = c("b", "a"), nrows = 1), data.frame(b = "x", a = 1L))
  expect_named(read(drop = 2), c("a", "c"))
  gaps <- data.frame(a = c(1:2, NA), b = c("x", NA, "z"))
  expect_identical(read(na.strings = c("y", "3"))[1:2], gaps)
  expect_identical(read(colClasses = c(a = "character"))$a, c("1", "2", "3"))
  expect_identical(read(colClasses = list(factor = 2))$b, factor(c("x", "y", "z")))
  expect_refusal(read(fill = TRUE), "argument", "`fill`")
  lying <- csvy_of(c("sep: ','", "fields: [a, b]"), "'1';2,5")
  found <- read_csvy(lying, sep = ";", dec = ",", quote = "'", header = FALSE)
  expect_same(found, data.frame(a = 1L, b = 2.5))
  expect_same(unnamed(read_csvy(file(file))), read())
})

test_that("YAML that is broken or too large is refused, and the body can still be read", {
  skip_on_cran()
  broken <- csvy_of(c("name: a", "fields: [", "title: b: c"), body)
  expect_refusal(read_csvy(broken), "header", "metadata = list\\(\\)", line = 4)
  expect_same(read_csvy(broken, metadata = list()), wanted)
  bomb <- c("a0: &a0 [x, x]", sprintf("a%d: &a%d [*a%d, *a%d]", 1:60, 1:60, 0:59, 0:59))
  expect_refusal(read_csvy(csvy_of(bomb, body)), "header", "aliases")
  expect_refusal(read_csvy(csvy_of(paste("a:", strrep("[", 1e5)), body)), "header", "deep")
  expect_refusal(read_csvy(csvy_of(paste("a:", strrep("x", 2^25)), body)), "header", "32 MB")
  expect_refusal(read_csvy(file_of(c("---", "a: b", body))), "header", "closing")
})

test_that("a file without a header takes the metadata beside it, if that fits", {
  folder <- scratch_folder()
  file <- file_of(c("id", "1"), file = file.path(folder, "data.csv"))
  described <- function(name, column) {
    fields <- list(list(name = column, type = "string"))
    write_metadata(list(fields = fields), file.path(folder, name))
  }
  id <- function(pattern, ...) told(read_csvy(file, ...), "metadata", pattern)$id
  described("only.json", "other")
  expect_identical(id("plain CSV"), 1L)
  described("only.json", "id")
  expect_identical(id("only.json"), "1")
  described("data.yml", "id")
  expect_identical(id("data.yml"), "1")
  expect_identical(id("plain CSV", detect_metadata = FALSE), 1L)
})

test_that("`read_rcsv()` and the inspectors take a CSVY file", {
  coded <- "categories: [{value: 2, label: low}, {value: 1, label: high}]"
  yaml <- c("title: Two", sprintf("fields: [{name: zip, type: string}, {name: f, %s}]", coded))
  file <- csvy_of(yaml, "f,zip", "1,05", "2,12")
  table <- data.frame(f = factor(c("high", "low"), c("low", "high")), zip = c("05", "12"))
  expect_same(expect_silent(read_rcsv(file)), structure(table, title = "Two"))
  expect_same(read_csvy(file), read_rcsv(file))
  expect_identical(read_rcsv(file, select = 1, subset = 2:1)$f, rev(table$f))
  expect_identical(read_rcsv(file, filter = ~ f == "low")$zip, "12")
  expect_identical(read_rcsv(c(file, file))$f, rep(table$f, 2L))
  expect_identical(read_rcsv_chunked(file, function(it) it$f, 1), list(table$f[1L], table$f[2L]))
  expect_identical(classes_rcsv(file), c(f = "factor", zip = "character"))
  expect_same(unnamed(read_rcsv(csvy_written(mtcars, file = scratch(".csvy.xz")))), mtcars)
})
