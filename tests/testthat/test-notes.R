test_that("notes change the caller's table, and no other name for it", {
  table <- other <- data.frame(a = 1)
  expect_message(expect_invisible(notes_add(table, "one")), "one", class = "rcsv_message_notes")
  suppressMessages(notes_add(table, c("two", "three")))
  expect_identical(attr(table, "notes"), c("one", "two", "three"))
  expect_null(attr(other, "notes"))
  suppressMessages(table |> notes_replace("new") |> notes_add("more"))
  expect_identical(attr(table, "notes"), c("new", "more"))
  notes_replace(table, NULL)
  expect_identical(table, other)
})

test_that("notes reach a part of a list, a data.table and a value without a name", {
  needs("data.table")
  tables <- list(a = data.frame(a = 1), b = data.table::data.table(a = 1))
  suppressMessages({
    notes_add(tables$a, "one")
    notes_add(tables[["b"]], "two")
    expect_identical(attr(notes_add(data.frame(a = 1), "three"), "notes"), "three")
  })
  expect_identical(lapply(tables, attr, "notes"), list(a = "one", b = "two"))
})

test_that("writing and reading show the notes, unless silenced", {
  file <- scratch()
  expect_message(write_rcsv(gauges, file, notes = c("one", "two")), "one\n  two")
  expect_null(attr(gauges, "notes"))
  table <- told(read_rcsv(file), "notes", "two")
  expect_silent(read_rcsv(file, echo.notes = FALSE))
  expect_identical(told(expect_invisible(notes_rcsv(file)), "notes"), c("one", "two"))
  expect_identical(told(notes_rcsv(table), "notes"), c("one", "two"))
  expect_null(notes_rcsv(written(table, notes = NULL)))
})

test_that("an attribute that is not plain notes is kept as it is", {
  expect_round_trip(structure(gauges, notes_by = "me"))
  expect_round_trip(structure(gauges, notes = list(1, "a")))
  expect_round_trip(structure(gauges, notes = c(first = "a", second = NA)))
  expect_refusal(notes_add(gauges, 1), "argument")
  expect_refusal(notes_add(1, "a"), "argument")
})

test_that("notes reach a part whose subscript is worked out, or there is a warning", {
  tables <- list(a = cars)
  suppressMessages(notes_add(tables[[names(tables)[1]]], "one"))
  expect_identical(attr(tables$a, "notes"), "one")
  table <- warned(suppressMessages(notes_add(tables[[sample(1)]], "two")), "notes", "Assign")
  expect_identical(attr(table, "notes"), c("one", "two"))
  expect_identical(attr(tables$a, "notes"), "one")
})
