test_that("files are bound by name, with their levels united", {
  first <- data.frame(id = 1:2, size = factor(c("b", "c")))
  second <- data.frame(size = factor(c("a", NA)), id = 3:4)
  files <- c(written(first), written(second, TRUE, file = scratch(".gz")), written(first[0L, ]))
  expect_same(read_rcsv(files), rbind(first, second))
  expect_same(read_rcsv(files, c(4, 1), select = "id"), data.frame(id = c(4L, 1L)))
  expect_same(read_rcsv(c(written(mtcars[1:9, ]), written(mtcars[10:32, ]))), mtcars)
  expect_same(read_rcsv(c(written(iris[1:9, ]), written(iris[10:150, ]))), iris)
})

test_that("columns that clash are refused by name", {
  bound <- function(a, b) read_rcsv(c(written(frame_of(x = a)), written(frame_of(x = b))))
  expect_refusal(bound(1L, "a"), "mismatch", "integer.*string", column = "x")
  expect_refusal(bound(.Date(1), .POSIXct(1)), "mismatch", "Date.*POSIXct", column = "x")
  expect_refusal(bound(.difftime(1, "mins"), .difftime(1, "days")), "mismatch", column = "x")
  expect_refusal(bound(ordered(1:2), ordered(1:2, 2:1)), "mismatch", "order", column = "x")
  expect_refusal(read_rcsv(c(written(cars), written(cars[1L]))), "mismatch", "`dist`")
})

test_that("an error says which file it is in", {
  broken <- with_body(cars, "speed,dist", "a,b")
  expect_refusal(read_rcsv(c(written(cars), broken)), "cell", basename(broken), line = 5)
})
