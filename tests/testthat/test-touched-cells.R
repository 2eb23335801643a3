test_that("numbers are read in any spelling that has one meaning", {
  cells <- c(" 1.5 ", "1E+05", "+2", "\"1,234.5\"", "1 000", "\u22123", "NA", "#N/A", ".5")
  expect_identical(read_cells(1, cells), c(1.5, 1e5, 2, 1234.5, 1000, -3, NA, NA, 0.5))
  expect_identical(read_cells(1, c("1,5", "1.234,5", "2,125"), sep = ";"), c(1.5, 1234.5, 2.125))
  expect_identical(read_cells(1L, c("3.0", "1E+05", " 7", "\"1,234\"")), c(3L, 100000L, 7L, 1234L))
  expect_identical(read_cells(TRUE, c("true", "False", "T", "1")), c(TRUE, FALSE, TRUE, TRUE))
})

test_that("a mark that could mean two things needs `dec`", {
  expect_refusal(read_cells(1, "1,234", sep = ";"), "cell", "`dec", line = 5, column = "x")
  expect_refusal(read_cells(1, c("1.234", "1,5"), sep = ";"), "cell", "`dec", line = 5)
  expect_identical(read_cells(1, "1,234", sep = ";", dec = ","), 1.234)
  expect_identical(read_cells(1, "1,234", sep = ";", dec = "."), 1234)
})

test_that("what is no value never becomes NA, unless `na` says so", {
  for (like in list(1, 1L, TRUE, .Date(0), .POSIXct(0, "UTC"), 1i)) {
    for (cell in c("n/a", "-", "#VALUE!", "12 kg", "1,2,3")) {
      expect_refusal(read_cells(like, cell, sep = ";"), "cell", line = 5, column = "x")
    }
    expect_true(is.na(read_cells(like, "n/a", na = "n/a")))
  }
  expect_identical(read_cells("a", c("NA", "#N/A", "")), c("NA", "#N/A", NA))
})

test_that("a long id that a spreadsheet has rounded is refused", {
  needs("bit64")
  expect_refusal(read_cells(bit64::as.integer64(1), "9.0072E+15"), "cell")
})

test_that("dates are read if the column as a whole allows one reading", {
  days <- as.Date(c("2024-11-03", "2024-11-23"))
  spellings <- list(
    c("03/11/2024", "23/11/2024"), c("11/3/2024", "11/23/2024"), c("3.11.2024", "23.11.2024"),
    c("2024/11/03", "20241123"), c("3 Nov 2024", "\"November 23, 2024\""),
    c("2024-11-03 00:00:00", "23-Nov-2024")
  )
  for (cells in spellings) expect_identical(read_cells(days, cells), days)
  expect_refusal(read_cells(days, "03/11/2024"), "cell", "date_format = \"%d/%m/%Y\"", line = 5)
  expect_refusal(read_cells(days, c("23/11/2024", "11/23/2024")), "cell", "date_format")
  expect_refusal(read_cells(days, "23/11/24"), "cell", "date_format")
  expect_refusal(read_cells(days, "2024-11-03 12:00"), "cell")
  expect_identical(read_cells(days, "03/11/24", date_format = "%d/%m/%y"), days[1L])
  expect_identical(read_cells(days, "11/03/2024", date_format = c(x = "%m/%d/%Y")), days[1L])
})

test_that("a date-time without an offset is wall clock in the column's zone", {
  seen <- as.POSIXct(c("2024-07-23 13:30:00", "2024-01-23 13:30:00"), "America/New_York")
  expect_identical(read_cells(seen, c("2024-07-23 13:30", "1/23/2024 1:30:00 PM")), seen)
  expect_identical(read_cells(seen, c("2024-07-23 17:30:00 UTC", "2024-01-23T19:30+0100")), seen)
  expect_refusal(read_cells(seen, "2024-11-03 01:30:00"), "cell", "twice")
  expect_refusal(read_cells(seen, "2024-03-10 02:30:00"), "cell", "skipped")
})

test_that("times of day are read as a spreadsheet shows them", {
  expect_identical(
    read_cells(as_ITime("0:0:0"), c("1:05", "01:05:00 PM", "12:00 AM")),
    as_ITime(c("01:05:00", "13:05:00", "00:00:00"))
  )
})

test_that("a value outside the levels is added, with a warning", {
  size <- factor("small", c("small", "large"))
  found <- warned(read_cells(size, c("huge", "large ", "Small")), "levels", "`huge`, `Small`")
  expect_identical(found, factor(c("huge", "large", "Small"), c("small", "large", "huge", "Small")))
  expect_true(is.na(told(read_cells(size, "NA"), "na")))
})
