test_that("subset takes rows in any order, and select takes names or positions", {
  table <- long_table()
  file <- written(table)
  rows <- c(60000, 1, 30000, 1)
  expect_same(read_rcsv(file, subset = rows), rows_of(table, rows))
  expect_same(read_rcsv(file, integer()), rows_of(table, integer()))
  expect_same(read_rcsv(file, select = c("size", "id")), table[c("size", "id")])
  expect_same(read_rcsv(file, 2:3, select = 3), rows_of(table[3], 2:3))
  expect_refusal(read_rcsv(file, 60001), "argument", "60000 rows")
  for (bad in list(0, c(-1, 1), 1.5, NA, TRUE, "a")) {
    expect_refusal(read_rcsv(file, bad), "argument", "subset")
  }
  expect_refusal(read_rcsv(file, select = "y"), "argument", "`y`")
  expect_refusal(read_rcsv(file, select = 5), "argument", "select")
})

test_that("names follow their rows", {
  expect_same(read_rcsv(written(mtcars), c(3, 1, 3), select = 1:2), mtcars[c(3, 1, 3), 1:2])
  table <- frame_of(a = c(p = 1, q = 2), b = matrix(1:4, 2, dimnames = list(c("r", "s"), NULL)))
  wanted <- frame_of(a = table$a[2], b = table$b[2, , drop = FALSE])
  expect_same(read_rcsv(written(table), 2), wanted)
})

test_that("slots and fields follow their rows", {
  needs(case_packages)
  for (name in c("period", "interval", "posix_lt", "record", "zoo", "list_column")) {
    table <- cases[[name]]()
    expect_same(read_rcsv(written(table), 2)$x, table$x[2], name)
  }
})

test_that("groups are rebuilt or dropped", {
  needs("dplyr")
  table <- cases$grouped_tibble()
  file <- written(table)
  expect_same(read_rcsv(file, c(3, 2)), table[c(3, 2), ])
  expect_same(read_rcsv(file, select = "v"), dplyr::ungroup(table)["v"])
  moved <- edited(table, function(lines) sub("^a,3", "b,3", lines))
  expect_identical(dplyr::group_size(read_rcsv(moved)), 1:2)
})

test_that("a key is kept only while it is true", {
  needs("data.table")
  table <- cases$keyed_table()
  file <- written(table)
  expect_identical(data.table::key(read_rcsv(file, 1:2)), "k")
  expect_null(data.table::key(read_rcsv(file, 2:1)))
  expect_null(data.table::key(read_rcsv(file, select = "v")))
  unsorted <- edited(table, function(lines) sub("^a,", "z,", lines))
  expect_null(data.table::key(warned(read_rcsv(unsorted), "key")))
})

test_that("a time series that loses rows loses its times", {
  file <- written(cases$series())
  expect_identical(read_rcsv(file, 2:3)$x, c(2, 3))
  expect_identical(read_rcsv(file, 3:1)$x, c(3, 2, 1.5))
})

test_that("a file that is missing or of another kind is refused", {
  expect_refusal(read_rcsv(scratch("%s%n")), "file", "%s%n")
  expect_refusal(read_rcsv(scratch_folder()), "file")
  expect_refusal(read_rcsv(file_of(raw())), "format", "empty")
  expect_refusal(read_rcsv(file_of(serialize(iris, NULL))), "format")
})

test_that("a later format is refused, and unknown keys are passed over", {
  later <- edited(gauges, function(lines) sub("\"rcsv\": 2", "\"rcsv\": 4", lines))
  expect_refusal(read_rcsv(later), "version", "Upgrade")
  richer <- edited(gauges, function(lines) {
    append(sub("^#(.*)}$", "#\\1, \"new\": [1]}", lines), "#{\"x\": 1}", 1)
  })
  expect_same(read_rcsv(richer), gauges)
})

test_that("a bad cell, row or quote is refused with its line and column", {
  table <- data.frame(a = 1:3, b = c("x", "y", "z"))
  broken <- function(line) read_rcsv(with_body(table, "a,b", "1,\"two\nlines\"", line, "3,z"))
  expect_refusal(broken("%d,y"), "cell", "found \"%d\"", line = 7, column = "a")
  expect_refusal(broken("2147483648,y"), "cell", line = 7, column = "a")
  expect_refusal(broken("2.5,y"), "cell", line = 7, column = "a")
  expect_refusal(broken("2"), "row", "2 cells", line = 7, column = "b")
  expect_refusal(broken("2,y,extra"), "row", line = 7)
  expect_refusal(broken("2,\"y"), "quote", line = 7, column = "b")
  expect_refusal(broken("2,5\" disk"), "quote", line = 7, column = "b")
  expect_refusal(broken("2,\"y\"z"), "quote", line = 7, column = "b")
})

test_that("the error is the file's first, on any number of threads", {
  table <- long_table()[c("id", "x")]
  file <- edited(table, function(lines) replace(lines, c(30000, 50000), "one,2"))
  for (threads in 1:2) expect_refusal(read_rcsv(file, threads = threads), "cell", line = 30000)
})

test_that("values that do not exist are refused", {
  expect_refusal(read_cells(.Date(0), "2023-02-29"), "cell")
  expect_refusal(read_cells(.Date(0), "45000"), "cell")
  expect_refusal(read_cells(.POSIXct(0, "UTC"), "2024-01-01T24:30:00Z"), "cell")
  expect_refusal(read_cells(1, "1e999"), "cell")
  expect_refusal(read_cells(TRUE, "2"), "cell")
  nul <- bytes_of(with_cells("a", "a?b"))
  expect_refusal(read_rcsv(file_of(replace(nul, nul == charToRaw("?"), as.raw(0)))), "cell", "NUL")
})
