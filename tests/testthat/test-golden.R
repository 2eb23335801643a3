golden <- function(format, name) {
  test_path("golden", paste0("format-", format), paste0(name, ".rcsv"))
}

# The header may gain keys that older readers pass over.
without_later_keys <- function(file) {
  text <- rawToChar(bytes_of(file))
  gsub(", \"(strict|digest)\": (true|false|\"[0-9a-f]+\")", "", text, useBytes = TRUE)
}

test_that("the stored files of format 2 give their tables, and are what is written today", {
  needs(case_packages)
  for (name in names(golden_tables)) {
    stored <- golden_tables[[name]]()
    expect_same(read_rcsv(golden(2, name), echo.notes = FALSE), stored[[1]], name)
    today <- without_later_keys(do.call(written, stored))
    expect_identical(charToRaw(today), bytes_of(golden(2, name)))
  }
})

test_that("later stored files give their tables, and have the rows that are written today", {
  for (name in names(later_golden_tables)) {
    file <- test_path("golden", name)
    stored <- later_golden_tables[[name]]()
    expect_silent(found <- read_rcsv(file, echo.notes = FALSE))
    expect_same(found, stored[[1]], name)
    expect_identical(nrow(validate_rcsv(file)), 0L)
    expect_identical(body_of(do.call(written, stored))[-1L], body_of(file)[-1L])
  }
})

test_that("a stored file whose append was cut off gives its earlier rows", {
  expect_same(read_rcsv(golden(2, "unfinished-append")), data.frame(size = factor(c("a", "b"))))
})

as_legacy <- function(x) data.table::as.data.table(x)

test_that("the stored files of rcsv 0.31 give their tables", {
  needs(c("chron", "data.table"))
  everyday <- as_legacy(frame_of(
    id = 1:3, name = c("pump", "a, b", "said \"no\""), weight = c(1.5, 2, NA),
    day = as.Date(c("1970-01-01", "2107-12-31", "2024-02-29")),
    stamp = .POSIXct(c(1e6, 1001000, 1002000), "EST"),
    clock = data.table::as.ITime(c(0L, 20626L, 86399L)), flag = c(TRUE, NA, FALSE),
    size = factor(c("large", "small", "large"), c("small", "medium", "large")),
    share = chron::times(c(0.25, 0.5, 0.75))
  ))
  notes <- c("Gauge 4, east bank.", "Calibrated in May.")
  data.table::setattr(everyday, "notes", notes)
  expect_same(told(read_rcsv(golden(1, "everyday")), "notes", "east bank"), everyday)
  expect_identical(dim_rcsv(golden(1, "everyday")), c(rows = 3L, cols = 9L))
  expect_identical(head_rcsv(golden(1, "everyday"), 2, FALSE)$name, c("pump", "a, b"))
  expect_identical(suppressMessages(notes_rcsv(golden(1, "everyday"))), notes)
  expect_identical(nrow(validate_rcsv(golden(1, "everyday"))), 0L)

  everyday$name <- c("pump", "valve", "pump")
  expect_same(read_rcsv(golden(1, "everyday-converted"), echo.notes = FALSE), everyday)
})

test_that("the false Z of rcsv 0.31 is wall clock on both sides of summer time", {
  needs("data.table")
  wanted <- as_legacy(data.frame(
    id = 1:2, stamp = .POSIXct(c(1705280400, 1721008800), "Australia/Melbourne"),
    day = data.table::as.IDate(c("2024-01-15", "2024-07-15"))
  ))
  expect_same(read_rcsv(golden(1, "summer_time")), wanted)
  expect_same(read_rcsv(golden(1, "summer_time-converted")), wanted)
})

test_that("what rcsv 0.31 lost is reported", {
  found <- warned(read_rcsv(golden(1, "no-levels-no-zone")), "legacy", "order is lost")
  stamps <- Find(function(x) inherits(x, "POSIXct"), as.list(found))
  expect_identical(as.numeric(stamps)[1], 1e9)

  legacy <- function(column, ...) {
    file_of(c(
      "#{rcsvHeader},{headlines:2},{colreflines:1},{tablerows:2}",
      paste0("#{colref:1},{colname:x},", column), "x", ...
    ))
  }
  as_text <- legacy("{colclass:factor},{levels:a,b,c},{from:string}", "\"a,b\"", "c")
  expect_identical(warned(read_rcsv(as_text), "legacy", "commas")$x, factor(c("a,b", "c")))
  as_codes <- legacy("{colclass:character},{levels:a,b,c},{from:factorints}", "1", "2")
  expect_identical(warned(read_rcsv(as_codes), "legacy", "text is lost")$x, 1:2)
})
