keyed <- function(x, key = "id", ...) written(x, key = key, ...)

sites <- data.frame(id = c(10L, 20L, 30L), depth = c(1.5, NA, 3), size = factor(c("s", "l", "s")))

test_that("a key of any atomic type sorts the rows, and any order gives the same bytes", {
  needs("bit64")
  sorted <- list(
    c(FALSE, TRUE), c(-5L, 2L, 10L), c(-Inf, -1.5, 0, 1, 1 + 2^-52, Inf),
    c(-1 + 5i, 1 - 1i, 1 + 0i), as.raw(c(0, 9, 255)),
    c("", "10", "9", "B", "NA", "a", "\u00e9", "\uff5e", "\U0001f600"),
    factor(c("z", "a"), c("z", "m", "a")), .Date(c(-1, 5)), .POSIXct(c(0.25, 0.5), "Asia/Tokyo"),
    bit64::as.integer64(c("-9007199254740993", "-1", "0", "9007199254740992", "9007199254740993")),
    c(b = 1, a = 2)
  )
  for (id in sorted) {
    rows <- seq_along(id)
    x <- frame_of(id = id, v = structure(rows, label = "Rank"))
    backwards <- frame_of(id = id[rev(rows)], v = structure(rev(rows), label = "Rank"))
    expect_identical(bytes_of(keyed(backwards)), bytes_of(keyed(x)))
    expect_same(read_rcsv(keyed(backwards)), x)
  }
})

test_that("the order depends on no encoding and no locale", {
  ids <- c("\u00ff", "\u0100", "\u00e9", "Z", "a")
  mixed <- replace(ids, 1L, iconv(ids[1L], "UTF-8", "latin1"))
  Encoding(mixed[3L]) <- "unknown"
  wanted <- bytes_of(keyed(frame_of(id = ids)))
  withr::local_locale(LC_CTYPE = "C", LC_COLLATE = "C")
  expect_identical(bytes_of(keyed(frame_of(id = mixed))), wanted)
  expect_refusal(keyed(frame_of(id = c(ids[1L], mixed[1L]))), "key", "repeated")
})

test_that("every kind of column follows its row", {
  needs(case_packages)
  for (name in setdiff(names(cases), c("series", "many_series", "zoo", "own_class"))) {
    x <- cases[[name]]()
    if (!identical(names(x), c("id", "x"))) next
    backwards <- x
    backwards$id <- rev(x$id)
    turned <- read_rcsv(keyed(backwards))
    turned$id <- rev(turned$id)
    expect_same(read_rcsv(keyed(turned)), x, name)
  }
  expect_refusal(keyed(cases$series()), "key", "time series", column = "x")
  expect_refusal(keyed(frame_of(id = 2:1, x = zoo::zoo(1:2))), "key", "time series")
})

test_that("sorting warns of an unknown class whose attributes may number its rows", {
  x <- frame_of(id = 3:1, x = structure(c(5, 6, 7), imputed = 1L, class = "filled"))
  warned(keyed(x), "stale", "imputed")
})

test_that("a missing or repeated key is an error that shows the values", {
  x <- data.frame(site = c("a", "b", "a", NA), year = c(1, 1, 1, 2))
  expect_refusal(keyed(x[1:3, ], 1:2), "key", "repeated: [(]\"a\", 1[)] in rows 1 and 3")
  expect_refusal(keyed(x, 1:2), "key", "missing: [(]NA, 2[)] in row 4")
  expect_refusal(keyed(frame_of(id = c(0, -0))), "key", "repeated")
  expect_refusal(keyed(frame_of(id = NaN)), "key", "missing: NaN")
  expect_refusal(keyed(frame_of(id = addNA(factor(NA)))), "key", "missing")
  expect_refusal(keyed(frame_of(id = list(1))), "key", "atomic")
  for (key in list("nope", TRUE, character(), NA, c("site", "site"))) {
    expect_refusal(keyed(x, key), "argument")
  }
})

test_that("one deleted row is one line, and row numbers are left out", {
  all <- lines_of(keyed(sites))
  expect_identical(lines_of(keyed(sites[-2L, ])), all[-(length(all) - 1L)])
  expect_identical(lines_of(keyed(rbind(sites[c(3L, 1L), ], rows_of(sites, 2L)))), all)
  cars <- cbind(id = 32:1, mtcars)
  expect_same(read_rcsv(keyed(cars)), cars[32:1, ])
  by_name <- mtcars[order(rownames(mtcars), method = "radix"), ]
  expect_same(read_rcsv(keyed(mtcars, "row.names")), by_name)
  ids <- data.frame(n = 2:1, row.names = c("1001", "2002"))
  expect_same(read_rcsv(keyed(ids, "n")), data.frame(n = 1:2))
  expect_same(read_rcsv(keyed(ids, c("n", "row.names"))), ids[2:1, , drop = FALSE])
  others <- structure(ids, row.names = c("1001", "2003"))
  expect_identical(diff_rcsv(ids, others, "row.names")$change, c("removed", "added"))
})

test_that("a data.table keeps its own key only where the file's order bears it out", {
  needs("data.table")
  x <- data.table::data.table(id = 1:2, other = 2:1, key = "id")
  expect_same(read_rcsv(keyed(x)), x)
  expect_silent(found <- read_rcsv(keyed(x, "other")))
  expect_null(data.table::key(found))
})

test_that("writing over a keyed file keeps its key", {
  for (file in c(scratch(), scratch(".rcsv.gz"))) {
    before <- bytes_of(keyed(sites, file = file))
    expect_identical(bytes_of(written(sites[3:1, ], file = file)), before)
    expect_refusal(written(sites[-1L], file = file), "key", "key = FALSE")
    expect_same(read_rcsv(keyed(sites[3:1, ], FALSE, file = file)), sites[3:1, ])
  }
  lines <- lines_of(keyed(sites))
  conflicted <- file_of(c("<<<<<<< ours", lines[1L], "=======", lines[1L], ">>>>>>> b", lines[-1L]))
  expect_identical(lines_of(written(sites[3:1, ], file = conflicted)), lines)
  expect_same(read_rcsv(written(sites[3:1, ], file = file_of("rcsv,key"))), sites[3:1, ])
})

test_that("appended rows go to their places, in the file's own dialect", {
  file <- keyed(sites[-2L, ], sep = ";", dec = ",", notes = "Old.")
  written(data.frame(size = "l", depth = NA, id = 20), append = TRUE, notes = "New.", file = file)
  wanted <- bytes_of(keyed(sites, sep = ";", dec = ",", notes = c("Old.", "New.")))
  expect_identical(bytes_of(file), wanted)
  expect_refusal(written(sites[3L, ], append = TRUE, file = file), "key", "repeated: 30")
  expect_refusal(written(transform(sites, id = 1:3 / 2), append = TRUE, file = file), "mismatch")
  expect_identical(bytes_of(file), wanted)
  unkeyed <- written(sites[3:2, ])
  keyed(sites[1L, ], append = TRUE, file = unkeyed)
  expect_identical(bytes_of(unkeyed), bytes_of(keyed(sites)))
})

test_that("every way of reading tells of a repeated key, and none of rows out of order", {
  file <- edited(sites, function(lines) sub("^30,", "10,", lines), key = "id")
  expect_identical(warned(read_rcsv(file), "key", "10 in rows 1 and 3")$id, c(10L, 20L, 10L))
  warned(read_rcsv(file, select = c("size", "id")), "key")
  warned(read_rcsv_chunked(file, nrow, chunk_size = 2), "key", "10 in rows 1 and 3")
  expect_identical(validate_rcsv(file), data.frame(
    line = length(lines_of(file)), column = "id", expected = "a key that no other row has",
    found = "10 in rows 1 and 3"
  ))
  shuffled <- edited(sites, function(lines) sub("^30,", "5,", lines), key = "id")
  expect_silent(read_rcsv(shuffled, subset = c(1, 1, 3)))
  expect_identical(nrow(validate_rcsv(shuffled)), 0L)
})
