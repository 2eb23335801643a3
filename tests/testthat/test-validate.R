table <- data.frame(a = 1:4, b = factor("x"))

test_that("a clean file has no problems", {
  expected <- data.frame(line = 0L, column = "", expected = "", found = "")[0L, ]
  expect_same(validate_rcsv(written(long_table())), expected)
})

test_that("all problems are listed with their places", {
  found <- validate_rcsv(with_body(table, "a,b", "one,y", "2", "3,5\" disk", "4.5,x", "5,x"))
  expect_identical(found$line, c(1L, 5L, 5L, 6L, 7L, 8L))
  expect_identical(found$column, c(NA, "a", "b", "b", "b", "a"))
  expect_identical(found$expected[1:2], c("4 rows", "a whole number"))
  expect_identical(found$found[-4L], c("5 rows", "one", "y", "5\" disk", "4.5"))
})

test_that("columns, conflicts and a broken header are problems too", {
  renamed <- validate_rcsv(edited(table, function(lines) sub("^a,b", "a,c", lines)))
  expect_identical(c(renamed$column, renamed$found), c("b", "c"))
  merged <- with_body(table, "a,b", "<<<<<<< HEAD", "1,x", "=======", "2,x", ">>>>>>> topic")
  expect_identical(validate_rcsv(merged)$line, c(5L, 7L, 9L))
  expect_identical(validate_rcsv(edited(table, function(lines) sub("integer", "", lines)))$line, 2L)
  expect_refusal(validate_rcsv(scratch()), "file")
})

test_that("`max_problems` keeps the first problems of a large file", {
  file <- edited(long_table()[1:2], function(lines) sub("^([0-9])", "x\\1", lines))
  expect_identical(warned(validate_rcsv(file, 10), "problems")$line, 5:14)
})
