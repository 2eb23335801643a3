# The five rules of tolerance, each on the inputs that once broke it.

three <- data.frame(id = 1:3, x = c(1.5, 2.5, 3.5))

# The header of `x` as a spreadsheet saves it, over other lines.
resaved <- function(x, ..., sep = ",") {
  as_cells <- function(line) {
    pieces <- gsub("\"", "\"\"", strsplit(line, ",", fixed = TRUE)[[1L]], fixed = TRUE)
    paste0("\"", pieces, "\"", collapse = sep)
  }
  file_of(c(vapply(grep("^#", lines_of(written(x)), value = TRUE), as_cells, ""), ...))
}

test_that("one odd cell changes no other", {
  prices <- data.frame(kg = c(2.125, 3.375), cost = c(3, 4))
  found <- warned(read_rcsv(with_body(prices, "kg,cost", "2.125,3", "3.375,1.234.567")), "marks")
  expect_same(found, data.frame(kg = prices$kg, cost = c(3, 1234567)))
  retyped <- with_body(prices, "kg,cost", "2.125,3", "\"3,5\",4")
  expect_identical(read_rcsv(retyped)$kg, c(2.125, 3.5))
  expect_refusal(read_cells(1, c("\"2,125\"", "\"1,5\"")), "cell", "`dec", line = 5)
  expect_identical(warned(read_cells(1L, "1.000"), "marks", "`x`"), 1L)
})

test_that("marks are judged by all columns, whichever are chosen", {
  like <- data.frame(a = c(1.5, 2), b = 1.5)
  unclear <- with_body(like, "a;b", "0,5;1.234", "2,25;12")
  expect_refusal(read_rcsv(unclear, select = "b"), "cell", "`dec", column = "b")
  clear <- with_body(like, "a;b", "1.000,5;1.234", "2,25;12")
  expect_identical(read_rcsv(clear, select = "b")$b, c(1234, 12))
  expect_identical(read_rcsv(clear, 1, select = "b")$b, 1234)
})

test_that("a line that could be a row is no title", {
  rows <- c("1,1.5", "2,2.5", "3,3.5")
  expect_refusal(read_rcsv(with_body(three, "0,0.5", "id,x", rows)), "header", "sorted", line = 4)
  above_all <- edited(three, function(lines) c("0,0.5", lines))
  expect_refusal(read_rcsv(above_all), "header", line = 1)
  words <- data.frame(a = "x", b = "y")
  warned(read_rcsv(with_body(words, "p,q", "a,b", "x,y")), "title", "line 4")
  expect_refusal(read_rcsv(file_of(c(rows, "id,x")), like = three), "header", "names", line = 1)
  expect_same(read_rcsv(file_of(rows), like = three, header = FALSE), three)
})

test_that("a stray number is no date, unless the writer used numbers", {
  for (cell in c("20241301", "45352.5")) {
    expect_refusal(read_cells(.Date(0), cell), "cell", column = "x")
  }
  expect_refusal(read_cells(.POSIXct(0, "UTC"), "1614834367000"), "cell", column = "x")
  expect_identical(read_cells(.Date(0), "Inf"), .Date(Inf))
  expect_round_trip(data.frame(x = .Date(c(0.5, 20241301))))
  borrowed <- warned(read_rcsv(file_of(c("x", "0.5")), like = data.frame(x = .Date(0))), "dates")
  expect_identical(borrowed$x, .Date(0.5))
})

test_that("`like` takes the NA and the text that another program wrote", {
  file <- scratch(".csv")
  table <- data.frame(s = c("a", NA), v = c(NA, 1), f = factor(c("2", "1"), c("2", "1")))
  utils::write.csv(table, file, row.names = FALSE)
  expect_same(expect_silent(read_rcsv(file, like = table)), table)
  utils::write.csv(table, numbered <- scratch(".csv"))
  expect_same(expect_silent(read_rcsv(numbered, like = table)), table)
  coded <- written(table, strings.convert = TRUE)
  expect_same(expect_silent(read_rcsv(file, like = coded)), table)
  warned(read_rcsv(file_of(c("s,v,f", "1,1,2")), like = coded), "codes", "`f`") |>
    warned("codes", "`s`")
})

test_that("a spreadsheet's damage is told by column", {
  damaged <- function(like, ...) {
    cells <- c(...)
    table <- data.frame(id = seq_along(cells), x = like)
    suppressMessages(read_rcsv(resaved(table, "id,x", paste0(seq_along(cells), ",", cells))))
  }
  warned(damaged("a", "1.23457E+11"), "spreadsheet", "`x`.*last digits")
  warned(damaged("a", "TP53", "1-Mar"), "spreadsheet", "`x`.*dates")
  warned(damaged("a", "#NAME?"), "spreadsheet", "`x`.*formula")
  warned(damaged("a", "90210", "2134"), "spreadsheet", "`x`.*zeros")
  warned(damaged(1, "0.333333333333333"), "spreadsheet", "`x`.*15 digits")
  warned(damaged(1, "1.5", "2875"), "spreadsheet", "`x`.*2875")
  warned(damaged(.POSIXct(0, "UTC"), "2024-11-23 13:45"), "spreadsheet", "`x`.*seconds")
  warned(read_cells(1, "1.23457E+11"), "spreadsheet", "`x`")
  expect_silent(damaged(1, "1.125", "2875"))
  expect_identical(damaged(NA, "WAHR", "FAUX")$x, c(TRUE, FALSE))
  expect_refusal(read_rcsv(file_of(c("#,rcsv", "#,name", "\"1,2\""))), "format", "Gnumeric")
})

test_that("errors name the cause", {
  lines <- lines_of(written(three))
  refused <- function(text, ...) expect_refusal(read_rcsv(file_of(text)), ...)
  refused(c(lines, lines), "quote", "end to end", line = 8)
  refused(c(lines, lines[4:7]), "cell", "repeats the row of names", line = 8)
  refused(sort(lines, method = "radix"), "header", "sorted", line = 1)
  refused(sub("double", "numeric", lines), "header", "types .*found \"numeric\"", column = "x")
  refused(c(lines[1L], lines), "header", "merge", line = 2)
  refused(lines[-1L], "format", "`like`", line = 1)
  refused(replace(lines, 6L, "\"2,2.5\""), "row", "one cell", line = 6)
})

test_that("a header that has lost a line, or had two swapped, gives a warning", {
  named <- data.frame(a = c("x", "y"), row.names = c("p", "q"))
  warned(read_rcsv(edited(named, function(lines) lines[-2L])), "columns", "lost a line")
  warned(read_rcsv(edited(named, function(lines) lines[c(1:2, 4:3, 5:7)])), "columns", "order")
})

test_that("numbers that a merge has put under another type give a warning", {
  merged <- function(cell) {
    read_rcsv(with_body(data.frame(id = 1:2, n = 1L, x = 1), "id,n,x", "1,1,1", cell))
  }
  expect_identical(warned(merged("2,09,1"), "digits", "`n`")$n, c(1L, 9L))
  warned(merged("2,9,9007199254740993"), "digits", "`x`")
  warned(merged("2,-09,1"), "digits", "`n`")
  warned(merged("2,9,-007"), "digits", "`x`")
  warned(merged("2,9,-18446744073709551617"), "digits", "`x`")
  expect_silent(merged("2,0,9007199254740992"))
  expect_silent(merged("2,0,-18446744073709551616"))
})

test_that("an empty text cell that the writer would have quoted gives a warning", {
  table <- data.frame(id = 1:2, s = c("", NA))
  expect_round_trip(table, na = "NA")
  merged <- edited(table, function(lines) sub("^2,NA", "2,", lines), na = "NA")
  warned(read_rcsv(merged), "empty", "`s`")
})
