test_that("chunks are whole tables, with the same levels each time", {
  table <- long_table()
  wanted <- lapply(list(1:25000, 25001:50000, 50001:60000), rows_of, x = table)
  for (file in c(written(table), written(table, TRUE), written(table, file = scratch(".gz")))) {
    expect_same(read_rcsv_chunked(file, identity, 25000), wanted)
  }
  chunks <- read_rcsv_chunked(written(mtcars), identity, 30, select = "hp")
  expect_same(chunks[[2L]], mtcars[31:32, "hp", drop = FALSE])
  expect_identical(read_rcsv_chunked(written(iris[0L, ]), identity), list())
})

test_that("a second argument gets the number of the first row", {
  file <- written(iris)
  expect_identical(unlist(read_rcsv_chunked(file, function(chunk, first) first, 60)), c(1, 61, 121))
  expect_identical(read_rcsv_chunked(file, function(chunk, n = 0) NULL, 100), list(NULL, NULL))
})

test_that("a level that is added late is in the first chunk too", {
  file <- edited(iris, function(lines) c(sub("virginica$", "nova", lines), "", ",,,,"))
  found <- warned(read_rcsv_chunked(file, function(chunk) levels(chunk$Species), 100), "levels")
  expect_identical(found, rep(list(c(levels(iris$Species), "nova")), 2L))
})

test_that("a broken file gives an error before any chunk, and a callback's error gets through", {
  fail <- function(chunk) stop("from the callback")
  expect_refusal(read_rcsv_chunked(edited(iris, function(lines) c(lines, "x")), fail, 10), "row")
  expect_error(read_rcsv_chunked(written(iris), fail), "from the callback")
})

test_that("a callback can use rcsv", {
  copy <- scratch()
  add_to_copy <- function(chunk) write_rcsv(chunk, copy, append = TRUE)
  read_rcsv_chunked(written(long_table()), add_to_copy, 7000)
  expect_same(read_rcsv(copy), long_table())
})
