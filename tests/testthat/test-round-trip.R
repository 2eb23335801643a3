for (name in names(cases)) {
  test_that(paste("the case", name, "comes back identical"), {
    needs(case_packages)
    table <- cases[[name]]()
    expect_round_trip(table)
    expect_round_trip(table, strings.convert = TRUE)
    expect_round_trip(table, spreadsheet = TRUE, sep = ";", dec = ",", na = "NULL", eol = "\r\n")
    expect_same(table, cases[[name]](), "The input")
  })
}

test_that("random tables come back identical in any dialect", {
  needs(case_packages)
  for (seed in seeds(300)) {
    withr::local_seed(seed)
    table <- random_table()
    label <- paste("The table of seed", seed)
    expect_round_trip(table, label = label)
    do.call(expect_round_trip, c(list(table, label = label), random_dialect()))
  }
})

test_that("no small table of odd text is taken for one that another program has touched", {
  for (seed in seeds(300)) {
    withr::local_seed(seed)
    dialect <- c(random_dialect(), sidecar = pick(c(TRUE, FALSE)))
    dialect$na <- pick(c(dialect$na, "a"))
    rows <- pick(0:3)
    odd_text <- function(n) pick(c(random_text(2L), "a", "", "NA", "1", dialect$sep), n)
    column <- function() pick(list(with_missing(odd_text(rows)), rep(-1, rows)))[[1L]]
    table <- list2DF(replicate(pick(1:3), column(), simplify = FALSE))
    names(table) <- odd_text(length(table))
    do.call(expect_round_trip, c(list(table, label = paste("The table of seed", seed)), dialect))
  }
})

test_that("a number among dates comes back, though it could pass for a date", {
  numbers <- c(20240105, 202401051200, 20240105120000, 20240105120000.5, 19180616212543.1)
  expect_round_trip(data.frame(day = .Date(numbers), at = .POSIXct(numbers, "UTC")))
  half <- .POSIXct(20240105120000.5, "UTC")
  expect_same(read_cells(half, "20240105120000.5.0"), half)
  expect_refusal(read_cells(half, "0.00000000001.0"), "cell")
})

test_that("real tables give the same bytes on one thread and on two", {
  needs(c("dplyr", "ggplot2", "palmerpenguins"))
  tables <- list(
    iris, airquality, palmerpenguins::penguins, ggplot2::diamonds, dplyr::storms, long_table()
  )
  for (table in tables) {
    for (convert in c(FALSE, TRUE)) {
      file <- written(table, convert, threads = 1)
      expect_same(bytes_of(written(table, convert, threads = 2)), bytes_of(file))
      expect_same(read_rcsv(file, threads = 1), table)
      expect_same(read_rcsv(file, threads = 2), table)
    }
  }
})

test_that("every data frame in datasets comes back, a formula's environment aside", {
  tables <- Filter(is.data.frame, as.list(as.environment("package:datasets")))
  expect_gt(length(tables), 40)
  for (name in names(tables)) {
    wanted <- tables[[name]]
    for (key in names(Filter(is.call, attributes(wanted)))) {
      environment(attr(wanted, key)) <- globalenv()
    }
    expect_same(read_rcsv(written(tables[[name]])), wanted, name)
  }
})

test_that("missing values keep their tags", {
  needs("haven")
  found <- read_rcsv(written(cases$tagged_missing()))
  expect_identical(haven::na_tag(found$x), c(NA, "a", NA))
})

test_that("a data.table takes := without a warning, and keeps its key", {
  needs("data.table")
  found <- read_rcsv(written(cases$keyed_table()))
  expect_identical(data.table::key(found), "k")
  caller <- list2env(list(found = found), parent = globalenv())
  expect_silent(eval(quote(found[, w := 3]), caller))
  expect_identical(found$w, c(3, 3))
})

test_that("the stated sizes work", {
  skip_on_cran()
  expect_round_trip(list2DF(stats::setNames(as.list(1:1e5), paste0("c", 1:1e5))))
  levels <- paste0("level", 1:1e6)
  expect_round_trip(frame_of(x = structure(c(1e6L, 1L), levels = levels, class = "factor")))
  expect_round_trip(data.frame(id = 1:2, x = c(strrep("say \"a\",\n ", 1e7), "b")))
})

test_that("the columns of a matrix or a list get names if they have none", {
  for (x in list(matrix(1:4, 2), list(1:2, 3:4))) {
    expect_same(read_rcsv(warned(written(x), "coerced")), data.frame(V1 = 1:2, V2 = 3:4))
  }
})

test_that("a table that was read is written with the same bytes", {
  file <- written(frame_of(x = list(.POSIXct(0, "UTC"), structure(1:2, a = 1, dim = 2:1), cars)))
  expect_identical(lines_of(written(read_rcsv(file))), lines_of(file))
})
