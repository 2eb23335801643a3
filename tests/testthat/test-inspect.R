test_that("the inspectors agree with the table", {
  skip_on_cran()
  needs(case_packages)
  for (name in names(cases)) {
    table <- cases[[name]]()
    file <- written(table)
    expect_identical(dim_rcsv(file), c(rows = nrow(table), cols = ncol(table)), label = name)
    expect_identical(names_rcsv(file), names(table), label = name)
    expect_identical(classes_rcsv(file), vapply(table, function(x) class(x)[1], ""), label = name)
    first <- suppressWarnings(head_rcsv(file, 1, FALSE), classes = "rcsv_warning_stale")
    expect_identical(nrow(first), min(1L, nrow(table)), label = name)
    expect_output(glimpse_rcsv(file), paste("Columns:", ncol(table)))
  }
})

test_that("a glimpse has one aligned line for each column", {
  file <- written(iris[c(1, 5)], notes = "Anderson's.")
  lines <- capture.output(about <- expect_invisible(glimpse_rcsv(file, width = 40)))
  expect_identical(lines[-1], c(
    "Rows: 150", "Columns: 2", "Note: Anderson's.",
    "$ Sepal.Length <numeric> 5.1, 4.9, 4....", "$ Species      <factor>  setosa, seto..."
  ))
  expect_identical(about, list(
    dim = c(rows = 150L, cols = 2L), names = c("Sepal.Length", "Species"),
    classes = c(Sepal.Length = "numeric", Species = "factor"), notes = "Anderson's."
  ))
  expect_silent(glimpse_rcsv(file, echo = FALSE))
})

test_that("the inspectors do not read the rows far below", {
  table <- long_table()
  file <- edited(table, function(lines) c(lines, "broken \" row"))
  expect_same(head_rcsv(file), head(table))
  expect_same(head_rcsv(file, 0), head(table, 0))
  expect_output(glimpse_rcsv(file), "Rows: 60,000")
  expect_same(head_rcsv(written(gauges), 100), gauges)
})
