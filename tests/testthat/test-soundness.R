# A file of one row, with these lines of the header. Apostrophes stand for quotes.
with_lines <- function(lines, names = "x", row = "1") {
  first <- sprintf("{'rcsv': 2, 'rows': 1, 'columns': %d}", length(names))
  header <- gsub("'", "\"", paste0("#", c(first, lines)))
  file_of(c(header, paste(names, collapse = ","), paste(row, collapse = ",")))
}

# The same typed value as an attribute, and deep in a list cell.
holding <- function(json) {
  cell <- sprintf("\"%s\"", gsub("'", "\"\"", sprintf("{'list': [%s]}", json)))
  c(
    with_lines(sprintf("{'name': 'x', 'type': 'integer', 'attributes': {'a': %s}}", json)),
    with_lines("{'name': 'x', 'type': 'list'}", row = cell)
  )
}

held <- function(table) attr(table$x, "a") %||% table$x[[1L]][[1L]]

typed <- function(data, attributes) sprintf("{%s, 'attributes': {%s}}", data, attributes)

table_of <- function(class, more) {
  typed("'list': [{'integer': [3, 2, 1]}]", sprintf(
    "'names': 'k', 'row.names': {'integer': [1, 2, 3]}, 'class': [%s, 'data.frame'], %s",
    class, more
  ))
}

test_that("attributes that contradict their value are refused at any depth", {
  two <- "'integer': [1, 2]"
  values <- c(
    typed(two, "'levels': 'a', 'class': 'factor'"),
    typed(two, "'levels': 'a', '.S3Class': 'factor'"),
    typed(two, "'names': 'a'"),
    typed(two, "'dim': {'integer': [-1, -2]}"),
    typed(two, "'dim': {'integer': [2]}, 'dimnames': {'list': ['a']}"),
    typed(two, "'tsp': {'double': [1, 5, 1]}"),
    typed(two, "'comment': true"),
    typed(two, "'class': true"),
    typed(two, "'class': 'data.frame'"),
    typed(two, "'class': ['xts', 'zoo'], 'index': {'double': [1]}"),
    typed("'list': [true]", "'class': 'data.frame', 'row.names': {'integer': [null, -9]}"),
    typed("'list': [{'integer': [1]}, []]", "'class': ['vctrs_rcrd']"),
    typed("'list': [{'integer': [1]}]", "'class': ['POSIXlt', 'POSIXt']")
  )
  for (file in unlist(lapply(values, holding))) {
    expect_refusal(read_rcsv(file), "header", "contradicts")
    expect_match(validate_rcsv(file)$found, "contradicts")
  }
})

test_that("an attribute cannot be given twice", {
  file <- with_lines(names = c("a", "b"), row = c("r", "z"), c(
    "{'table': {'parts': [{'shape': 'vector', 'parts': 1, 'along': {'levels': 2}}], 'names': 'a'}}",
    "{'name': 'a', 'type': 'factor', 'levels': ['p', 'q', 'r']}", "{'name': 'b', 'type': 'string'}"
  ))
  expect_refusal(read_rcsv(file), "header", "`levels` is given twice", column = "a")
})

test_that("a claim that the value can do without is left out with a warning", {
  needs(c("data.table", "dplyr"))
  groups <- typed("'list': [{'integer': [1]}, {'list': [{'integer': [1, 2, 9]}]}]", paste(
    "'names': ['k', '.rows'], 'class': 'data.frame', 'row.names': {'integer': [1]}"
  ))
  package <- typed("'string': ['mle']", "'package': 'absent'")
  cases <- list(
    class = list(typed("'integer': [1]", "'class': 'integer64'"), 1L),
    class = list(typed("'string': ['a']", "'class': 'Date'"), "a"),
    zone = list(typed("'double': [1]", sprintf("'tzone': '%s'", strrep("A", 300))), 1),
    s4 = list(typed("'double': [1]", paste("'class':", package)), structure(1, class = "mle")),
    nested_key = list(table_of("'data.table'", "'sorted': 'k'"), data.table::data.table(k = 3:1)),
    groups = list(table_of("'grouped_df'", paste("'groups':", groups)), data.frame(k = 3:1))
  )
  for (i in seq_along(cases)) {
    for (file in holding(cases[[i]][[1L]])) {
      expect_same(held(warned(read_rcsv(file), names(cases)[i])), cases[[i]][[2L]])
      expect_identical(nrow(validate_rcsv(file)), 1L)
    }
  }
})

test_that("nested tables keep true keys and groups, and get true indices", {
  needs(case_packages)
  names <- c("keyed_table", "indexed_table", "grouped_tibble", "rowwise_tibble", "empty_groups")
  tables <- lapply(cases[names], function(case) case())
  found <- expect_silent(read_rcsv(written(frame_of(x = unname(tables)))))$x
  for (i in seq_along(tables)) expect_same(found[[i]], tables[[i]], names[i])
  expect_false(tibble::has_rownames(found[[3L]]))
  index <- typed("'integer': []", "'__k': {'integer': [9, 9, 9]}")
  table <- held(read_rcsv(holding(table_of("'data.table'", paste("'index':", index)))[1L]))
  expect_identical(as.vector(attr(attr(table, "index"), "__k")), 3:1)
})

test_that("a level that is typed twice counts once", {
  file <- edited(data.frame(f = factor(c("a", "b"))), function(lines) {
    sub("\"b\"]", "\"b\", \"a\"]", lines, fixed = TRUE)
  })
  expect_same(warned(read_rcsv(file), "repeated_levels", "`a`")$f, factor(c("a", "b")))
  expect_identical(nrow(validate_rcsv(file)), 1L)
})

test_that("no problem is found in the objects of a clean file, and one where reading warns", {
  needs(case_packages)
  for (name in names(cases)) {
    expect_identical(validate_rcsv(written(cases[[name]]()))$found, character())
  }
  unsorted <- edited(cases$keyed_table(), function(lines) sub("^a,", "z,", lines))
  expect_match(validate_rcsv(unsorted)$found, "key")
  repeated <- edited(mtcars, function(lines) sub("^Valiant", "Fiat 128", lines))
  expect_match(validate_rcsv(repeated)$found, "Row names")
})

test_that("keys, CSVY headers and files that do not fit each other are validated too", {
  needs("yaml")
  repeated <- edited(data.frame(id = 1:2), function(lines) c(lines, "2"), key = "id")
  expect_identical(validate_rcsv(repeated)$column, "id")
  csvy <- function(type) I(sprintf("---\nfields: [{name: a, type: %s}]\n---\na\nx", type))
  expect_identical(validate_rcsv(csvy("integer"))$found, "x")
  expect_silent(read_rcsv(csvy("factor")))
  expect_identical(nrow(validate_rcsv(csvy("factor"))), 0L)
  expect_identical(validate_rcsv(I("---\nfields: [\n---\na\n1"))$expected, "a CSVY header")
  files <- c(written(cars), written(iris))
  expect_identical(nrow(validate_rcsv(files[c(1, 1)])), 0L)
  expect_match(validate_rcsv(files)$found, "`speed`")
  expect_identical(validate_rcsv(c(files[1L], repeated))$file, repeated)
})
