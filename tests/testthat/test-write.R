test_that("writing returns TRUE invisibly", {
  expect_true(expect_invisible(write_rcsv(gauges, scratch())))
})

test_that("each switch converts its own class", {
  needs(c("chron", "data.table"))
  table <- frame_of(
    a = "x", b = factor("q", c("p", "q")), c = .Date(3), d = .POSIXct(4, "UTC"),
    e = chron::times(0.5), f = data.table::as.ITime(6L), g = TRUE
  )
  plain <- c("x", "q", "1970-01-04", "1970-01-01T00:00:04Z", "12:00:00", "00:00:06", "TRUE")
  numbers <- c("1", "2", "3", "4", "0.5", "6", "1")
  switches <- names(formals(write_rcsv))[4:10]
  for (i in seq_along(switches)) {
    file <- do.call(written, stats::setNames(list(table, TRUE), c("x", switches[i])))
    expect_identical(body_of(file)[2], paste(replace(plain, i, numbers[i]), collapse = ","))
    expect_same(read_rcsv(file), table)
  }
  words <- vapply(c("int", "short", "long"), function(style) {
    body_of(written(table["g"], logical.convert = style))[2]
  }, "")
  expect_identical(unname(words), c("1", "T", "TRUE"))
})

test_that("a dictionary is in order of appearance, and is kept only where it pays", {
  file <- written(data.frame(a = rep(c("z", "y"), 50), b = as.character(1:100)), TRUE)
  expect_match(lines_of(file)[2], "\"levels\": [\"z\", \"y\"]", fixed = TRUE)
  expect_identical(lines_of(file)[3], "#{\"name\": \"b\", \"type\": \"string\"}")
})

test_that("a string that repeats is written as it is alone", {
  texts <- c("a", "", NA, "NA", "?", "=1", "a,\"b\"", " c", iconv("\u00e9", "UTF-8", "latin1"))
  for (options in list(list(), list(spreadsheet = TRUE), list(na = "?"))) {
    body <- function(x) body_of(do.call(written, c(list(data.frame(x, y = 1)), options)))[-1]
    expect_identical(body(rep(texts, 100)), rep(body(texts), 100))
  }
  bad <- `Encoding<-`(rawToChar(as.raw(0xff)), "UTF-8")
  expect_refusal(written(data.frame(x = c(rep("a", 999), bad))), "encoding", row = 1000)
  expect_round_trip(data.frame(x = c(rep("a", 999), 1:100), y = strrep("b", 300)))
})

test_that("one changed cell changes one line", {
  changed <- gauges
  changed$depth[2] <- 9
  expect_identical(which(lines_of(written(gauges)) != lines_of(written(changed))), 11L)
})

test_that("the bytes do not depend on options, the zone or the locale", {
  latin <- iconv("\u00e9", "UTF-8", "latin1")
  table <- cbind(gauges, local = .POSIXct(1e9, ""), small = 1e-5, latin = latin)
  wanted <- bytes_of(written(table))
  withr::local_options(OutDec = ",", scipen = 50, digits = 3)
  withr::local_timezone("Asia/Tokyo")
  withr::local_locale(c(LC_CTYPE = "C"))
  expect_identical(bytes_of(written(table)), wanted)
  expect_round_trip(table)
})

test_that("bytes that are not text are refused with their place", {
  table <- data.frame(id = 1:2, x = c("a", rawToChar(as.raw(c(0x61, 0xff)))))
  Encoding(table$x) <- "UTF-8"
  for (convert in c(FALSE, TRUE)) {
    expect_refusal(written(table, convert), "encoding", row = 2, column = "x")
  }
})

test_that("what is not data is an error in a cell, and a warning as an attribute", {
  for (thing in list(sum, globalenv(), quote(f(x)))) {
    expect_refusal(written(frame_of(x = list(1, thing))), "value", row = 2, column = "x")
    file <- warned(written(structure(gauges, extra = thing)), "attribute", "`extra`")
    expect_same(read_rcsv(file), gauges)
  }
  warned(written(structure(gauges, model = y ~ log(x))), "attribute", "`model`")
})

test_that("readr's pointer goes quietly", {
  needs("readr")
  table <- readr::read_csv(I("a,b\n1,x\n"), show_col_types = FALSE)
  expect_silent(file <- written(table))
  expect_same(read_rcsv(file), structure(table, problems = NULL))
})

test_that("a damaged table is refused", {
  ragged <- structure(list(a = 1:2, b = 1L), class = "data.frame", row.names = 1:2)
  expect_refusal(written(ragged), "value", column = "b")
  codes <- frame_of(x = structure(c(1L, 5L), levels = "a", class = "factor"))
  expect_refusal(written(codes), "value", row = 2, column = "x")
})

test_that("a marker that a value could be taken for is refused", {
  expect_refusal(written(data.frame(x = c(1, -99)), na = "-99"), "value", "`na`", row = 2)
  expect_round_trip(data.frame(x = c(1, NA), y = c("-99", NA)), na = "-99")
})

test_that("bad arguments are refused by name", {
  bad <- list(
    strings.convert = NA, logical.convert = "yes", sep = "ab", sep = "1", dec = ",", na = "a,b",
    eol = "x", threads = 0, notes = 1, append = "yes"
  )
  for (i in seq_along(bad)) {
    expect_refusal(do.call(written, c(list(gauges), bad[i])), "argument", names(bad)[i])
  }
  expect_refusal(written(1:3), "argument", "`input`")
  expect_refusal(write_rcsv(gauges, NA), "argument", "`file`")
})

test_that("other R readers take the file", {
  needs(c("data.table", "readr"))
  file <- written(gauges, notes = "A 5\" disk, # and more")
  tables <- list(
    utils::read.csv(file, comment.char = "#", encoding = "UTF-8"),
    readr::read_csv(file, comment = "#", show_col_types = FALSE),
    data.table::fread(file, skip = 9, encoding = "UTF-8")
  )
  for (table in tables) {
    expect_equal(as.list(table)[c("id", "depth", "dry")], as.list(gauges)[c("id", "depth", "dry")])
    expect_identical(table$place[-2], gauges$place[-2])
  }
  expect_equal(as.numeric(tables[[2]]$seen), as.numeric(gauges$seen))
})

test_that("a column of dates or times says whether any is a plain number", {
  strictness <- function(x, ...) {
    line <- lines_of(written(frame_of(x = x), ...))[2L]
    expect_round_trip(frame_of(x = x), ...)
    as.logical(regmatches(line, regexec("\"strict\": (\\w+)", line))[[1L]][2L])
  }
  seconds <- function(x) structure(x, units = "secs", class = c("hms", "difftime"))
  days <- function(x) structure(x, format = "h:m:s", class = "times")
  for (as_class in list(.Date, function(x) .POSIXct(x, "UTC"), seconds, days)) {
    expect_true(strictness(as_class(c(0, 3, NA, NaN, Inf, -Inf))))
    expect_false(strictness(as_class(c(3, 1e300))))
    expect_false(strictness(as_class(c(3, 1e-30))))
    expect_identical(strictness(as_class(3), TRUE), NA)
  }
  expect_false(strictness(.Date(0.5)))
  expect_false(strictness(.Date(c(1L, 5000000L))))
  expect_true(strictness(.POSIXct(c(0.5, -1.25, 1e9 + 0.1), "UTC")))
  expect_identical(strictness(1.5), NA)
})

test_that("without a file, the text is printed", {
  expect_identical(utils::capture.output(write_rcsv(cars)), lines_of(written(cars)))
})

test_that("row names can be left out", {
  expect_same(read_rcsv(written(mtcars, row.names = FALSE)), rows_of(mtcars, TRUE))
  expect_identical(
    bytes_of(written(iris[-5, ], row.names = FALSE)), bytes_of(written(rows_of(iris, -5)))
  )
  expect_refusal(written(mtcars, key = "row.names", row.names = FALSE), "argument", "`row.names`")
})

test_that("a keyed file has text cells, whatever the conversions say", {
  converted <- written(gauges, strings.convert = TRUE, key = "id")
  expect_identical(bytes_of(converted), bytes_of(written(gauges, key = "id")))
})

test_that("a coded column's line changes whenever its cells do", {
  table <- data.frame(text = c("a", "b", "a", "b"), level = factor(c("p", "q", "p", NA)), n = 1:4)
  header <- function(x, ...) lines_of(written(x, TRUE, ...))[2:4]
  changes <- function(x) header(x) != header(table)
  expect_identical(changes(transform(table, text = c("a", "b", "b", "a"))), c(TRUE, FALSE, FALSE))
  expect_identical(changes(transform(table, level = level[c(1, 2, 4, 3)])), c(FALSE, TRUE, FALSE))
  expect_identical(changes(transform(table, n = 0L)), c(FALSE, FALSE, FALSE))

  more <- data.frame(text = c("c", "a"), level = factor(c("o", "q")), n = 0L)
  for (first in list(table, table[rep(1:4, 5e4), ])) {
    file <- written(first, TRUE, row.names = FALSE)
    for (round in 1:2) write_rcsv(more, file, append = TRUE)
    whole <- header(rbind(first, more, more), row.names = FALSE)
    expect_identical(trimws(readLines(file, 4L)[2:4]), whole)
  }
})
