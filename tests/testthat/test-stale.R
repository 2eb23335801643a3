shapes <- function() {
  geometry <- list(sf::st_point(1:2), sf::st_point(), sf::st_linestring(diag(2) * 9))
  sf::st_sf(n = 1:3, kind = c("a", "b", "c"), g = sf::st_sfc(geometry, crs = 4326))
}

test_that("geometries have the class and extent that sf gives those rows", {
  needs("sf")
  table <- shapes()
  expect_round_trip(table)
  file <- written(table)
  for (rows in list(1, 2, c(3, 1), integer())) expect_same(read_rcsv(file, rows)$g, table$g[rows])
  expect_same(read_rcsv_chunked(file, function(chunk) chunk$g, 2), list(table$g[1:2], table$g[3]))
  parts <- lapply(1:3, function(row) table[row, ])
  expect_same(read_rcsv(vapply(parts, written, ""))$g, table$g)
  expect_same(read_rcsv(written(table[3:1, ], key = "n"))$g, table$g)
  moved <- sf::st_set_crs(table, NA)
  expect_refusal(read_rcsv(c(file, written(moved))), "mismatch", "`crs`", column = "g")
  expect_refusal(written(moved, append = TRUE, file = file), "mismatch", "`crs`", column = "g")
})

test_that("geometries can be appended", {
  needs("sf")
  table <- shapes()
  file <- written(table[0L, ])
  for (row in 1:3) {
    written(table[row, ], append = TRUE, file = file)
    expect_same(expect_silent(read_rcsv(file))$g, table$g[seq_len(row)])
  }
})

test_that("an sf table knows the columns that are left", {
  needs("sf")
  file <- written(shapes())
  expect_same(read_rcsv(file, select = "n"), shapes()["n"])
  expect_same(read_rcsv(file, select = c("n", "g"), drop = "g"), data.frame(n = 1:3))
  expect_same(read_rcsv(file, drop = "n"), shapes()[-1L])
})

test_that("a series keeps its index, and warns when that is out of order", {
  needs(c("zoo", "xts"))
  for (series in list(zoo::zoo(c(1.5, 2, 3), .Date(1:3)), xts::xts(c(1.5, 2, 3), .Date(1:3)))) {
    file <- written(frame_of(x = series))
    expect_same(expect_silent(read_rcsv(file, 2:3))$x, series[2:3])
    halves <- c(written(frame_of(x = series[1L])), written(frame_of(x = series[2:3])))
    expect_same(expect_silent(read_rcsv(halves))$x, series)
    expect_identical(as.vector(warned(read_rcsv(file, 3:1), "index", "`x`")$x), c(3, 2, 1.5))
    warned(read_rcsv(rev(halves)), "index")
    warned(read_rcsv(written(frame_of(x = series), append = TRUE, file = file)), "index")
  }
})

test_that("the attributes of an unknown class get one warning when the rows change", {
  table <- frame_of(x = structure(c(1, 2, 2), imputed = 3L, class = "impute"))
  file <- written(table)
  expect_round_trip(table)
  warned(read_rcsv(file, 1:2), "stale", "`x`.*`impute`.*`imputed`")
  warned(read_rcsv(file, 3:1), "stale")
  warned(read_rcsv(c(file, file)), "stale")
  expect_length(capture_warnings(read_rcsv_chunked(file, nrow, 1)), 1L)
  expect_output(expect_no_warning(glimpse_rcsv(file, width = 3)))
  warned(written(table, append = TRUE, file = file), "stale")
  expect_silent(read_rcsv(written(frame_of(x = structure(1:2, class = "id", label = "Id"))), 1))
})

test_that("a table of an unknown class warns of attributes that number rows or name lost columns", {
  panel <- structure(cars, class = c("panel", "data.frame"), time = "dist", runs = list(1:50))
  file <- written(panel)
  warned(read_rcsv(file, 1:2), "stale", "`runs`")
  warned(read_rcsv(file, select = "speed"), "stale", "`time`")
  expect_silent(read_rcsv(file, select = "dist"))
  expect_silent(head_rcsv(written(ChickWeight)))
})
