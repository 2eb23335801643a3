test_that("dates take any separator", {
  needs("data.table")
  wanted <- as.Date(c("2024-02-29", "2024-03-01", "2024-03-02", "2024-03-03", NA))
  text <- c("2024-02-29", "2024/3/1", "2024x03x02", "20240303", NA)
  expect_identical(as_Date(text), wanted)
  expect_identical(as_IDate(text), data.table::as.IDate(wanted))
  expect_identical(as_Date(NA), .Date(NA_real_))
  expect_refusal(as_Date(c("2024-01-01", "2023-02-29")), "value", row = 2)
})

test_that("times convert both ways", {
  needs(c("chron", "data.table"))
  text <- c("06:00:00", "1:2:3", NA)
  expect_identical(toTimeSec(text), c(21600, 3723, NA))
  expect_identical(toTimeDay(text), c(21600, 3723, NA) / 86400)
  expect_identical(as_ITime(text), data.table::as.ITime(c(21600L, 3723L, NA)))
  expect_identical(as_times(text), chron::times(c(21600, 3723, NA) / 86400))
  for (times in list(as_times(text), as_ITime(text), toTimeSec(text))) {
    expect_identical(as_char_time(times), c("06:00:00", "01:02:03", NA))
  }
  expect_refusal(toTimeSec("12:60:00"), "value")
})

test_that("a wall clock gets its zone's offset of that day", {
  found <- as_posix(c("2024-01-15 12:00:00", "2024-07-15T12:00:00Z", NA))
  expect_identical(found, .POSIXct(c(1705280400, 1721008800, NA), "Australia/Melbourne"))
  offsets <- c(tz_offset(found), tz_offset(found[-1]), tz_offset(found[3]))
  expect_identical(offsets, c(39600, 36000, NA))
  expect_identical(as_posix("1970-01-01 00:00:01", "UTC"), .POSIXct(1, "UTC"))
  expect_refusal(as_posix("2024-10-06 02:30:00"), "value", "skip")
  expect_refusal(as_posix("2024-01-01", "Mars/Olympus"), "argument")
})
