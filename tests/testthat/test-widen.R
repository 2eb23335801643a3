bound <- function(...) read_rcsv(vapply(list(...), function(x) written(frame_of(x = x)), ""))$x

extended <- function(old, new, ...) {
  read_rcsv(written(frame_of(x = new), append = TRUE, file = written(frame_of(x = old), ...)))$x
}

test_that("a bare NA joins a column of any type", {
  needs(c("bit64", "data.table", "hms"))
  columns <- list(
    1L, 1.5, 1i, "a", factor("a"), ordered("a"), .Date(1), data.table::as.IDate(1L), hms::hms(1),
    .POSIXct(1, "CET"), .difftime(1, "days"), bit64::as.integer64(1)
  )
  for (x in columns) {
    padded <- x[c(1L, NA)]
    if (is.complex(x)) padded[2L] <- NA_complex_
    expect_same(bound(x, NA), padded)
    expect_same(bound(NA, x), rev(padded))
    expect_same(extended(x, NA), padded)
    expect_same(extended(x, NA, strings.convert = TRUE), padded)
  }
  expect_same(extended(list(1), NA), list(1, NA))
  expect_refusal(bound(1L, c(NA, TRUE)), "mismatch", "integer.*logical")
  expect_refusal(extended(as.raw(1), NA), "mismatch")
})

test_that("numbers change their type only if they stay the same", {
  needs(c("bit64", "data.table", "haven"))
  expect_same(bound(2L, 1.5, NA_integer_), c(2, 1.5, NA))
  expect_same(extended(1.5, c(2L, NA)), c(1.5, 2, NA))
  expect_same(extended(1L, c(2, NA)), c(1L, 2L, NA))
  big <- bit64::as.integer64("9007199254740993")
  expect_same(bound(2L, big), c(bit64::as.integer64(2), big))
  expect_same(extended(big, 2), c(big, bit64::as.integer64(2)))
  expect_same(extended(data.table::as.IDate(1L), .Date(2)), data.table::as.IDate(1:2))
  for (lossy in list(0.5, 2^31, NaN, haven::tagged_na("a"))) {
    expect_refusal(extended(1L, lossy), "mismatch", column = "x")
  }
  expect_refusal(bound(big, 0.5), "mismatch", column = "x")
  expect_refusal(bound(.difftime(1, "days"), 2L), "mismatch", column = "x")
  expect_refusal(extended(data.table::as.IDate(1L), .Date(2.5)), "mismatch", column = "x")
})

test_that("text joins a factor, but brings no order", {
  wanted <- factor(c("b", "c", NA, "a", "b"), c("b", "c", "a"))
  grade <- ordered("low", c("low", "high"))
  for (join in list(bound, extended)) {
    expect_same(join(factor("b"), c("c", NA, "a", "b")), wanted)
    expect_same(join(grade, c("high", "low")), ordered(c("low", "high", "low"), levels(grade)))
    expect_refusal(join(grade, "mid"), "mismatch", "`mid`.*order", column = "x")
  }
})

test_that("ordered levels are united only if the files leave one order", {
  levels_of <- function(...) levels(do.call(bound, lapply(list(...), function(it) ordered(it, it))))
  expect_identical(levels_of(c("b", "c"), c("a", "b")), c("a", "b", "c"))
  expect_identical(levels_of(c("a", "c"), c("a", "b", "c")), c("a", "b", "c"))
  expect_identical(levels_of("c", "a", c("b", "c"), c("a", "b")), c("a", "b", "c"))
  expect_refusal(levels_of("high", "low"), "mismatch", "order", column = "x")
  expect_refusal(levels_of(c("a", "b"), c("a", "c")), "mismatch", "order", column = "x")
})

test_that("labels that differ get a warning, and a refusal names the attribute", {
  weight <- function(unit) structure(1, label = unit)
  expect_same(warned(bound(weight("kg"), weight("lb")), "label", "`kg`, `lb`"), c(1, 1))
  expect_same(bound(weight("kg"), 2), structure(c(1, 2), label = "kg"))
  warned(extended(weight("kg"), weight("lb")), "label", "`lb`.*`kg`")
  expect_refusal(bound(.difftime(1, "mins"), .difftime(1, "days")), "mismatch", "`units`")
})

test_that("an append takes a factor for text, and a bare NA for a level", {
  for (key in list(NULL, "id")) {
    joined <- function(old, new) {
      file <- written(frame_of(id = 1L, x = old), key = key)
      read_rcsv(written(frame_of(id = 2L, x = new), append = TRUE, file = file))$x
    }
    expect_same(joined("a", factor("b", c("c", "b"))), c("a", "b"))
    expect_same(joined(addNA(factor("a")), NA), addNA(factor(c("a", NA))))
  }
})

test_that("a bare NA joins geometries as an empty one", {
  skip_on_cran()
  needs("sf")
  points <- sf::st_sfc(sf::st_point(c(1, 2)), sf::st_point(), crs = 4326)
  for (join in list(bound, extended)) expect_same(join(points[1L], NA), points)
})

test_that("a column that has held only NA takes the type of new rows", {
  for (x in list("a", 1.5, .Date(1), factor("a"))) {
    for (mode in list(list(), list(key = "id"), list(sidecar = TRUE, sep = ";"))) {
      file <- do.call(written, c(list(data.frame(id = 1L, x = NA)), mode))
      written(data.frame(x = x, id = 2L), append = TRUE, file = file)
      wanted <- do.call(written, c(list(data.frame(id = 1:2, x = x[c(NA, 1L)])), mode))
      expect_identical(bytes_of(file), bytes_of(wanted))
      expect_same(read_rcsv(file)$x, x[c(NA, 1L)])
    }
  }
  expect_refusal(extended(c(NA, TRUE), "a"), "mismatch", column = "x")
})
