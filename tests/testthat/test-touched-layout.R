as_bytes <- function(lines, encoding = "UTF-8", eol = "\n") {
  iconv(paste0(lines, eol, collapse = ""), "UTF-8", encoding, toRaw = TRUE)[[1L]]
}

in_body <- function(change) {
  function(lines) {
    is_body <- !startsWith(lines, "#")
    replace(lines, is_body, change(lines[is_body]))
  }
}

harmless_changes <- list(
  byte_order_mark = function(lines) c(as.raw(c(0xef, 0xbb, 0xbf)), as_bytes(lines)),
  utf16 = function(lines) c(as.raw(c(0xff, 0xfe)), as_bytes(lines, "UTF-16LE", "\r\n")),
  utf16_big_endian = function(lines) c(as.raw(c(0xfe, 0xff)), as_bytes(lines, "UTF-16BE")),
  utf16_without_mark = function(lines) as_bytes(lines, "UTF-16LE"),
  crlf = function(lines) as_bytes(lines, eol = "\r\n"),
  cr = function(lines) as_bytes(lines, eol = "\r"),
  mixed_line_ends = function(lines) paste0(lines, c("", "\r")),
  no_last_line_end = function(lines) utils::head(as_bytes(lines), -1L),
  blank_lines = function(lines) c("", rbind(lines, ""), ""),
  title = function(lines) c("Survey of 2024, \"final", "", lines),
  remark_in_header = function(lines) append(lines, c("# checked twice", "see the log"), 2L),
  remark_above_names = function(lines) append(lines, "# checked", sum(startsWith(lines, "#"))),
  empty_columns = in_body(function(lines) paste0(lines, ",,")),
  empty_rows = function(lines) c(lines, ",,", strrep(",", sum(startsWith(lines, "#{\"name")) - 1L)),
  upper_case_names = in_body(function(lines) replace(lines, 1L, toupper(lines[1L]))),
  padded_names = in_body(function(lines) replace(lines, 1L, gsub(",", " ,", lines[1L])))
)

for (name in names(harmless_changes)) {
  test_that(paste("a file with", name, "gives the same table"), {
    for (table in list(gauges, iris, airquality, mtcars, long_table()[-3L])) {
      for (convert in c(FALSE, TRUE)) {
        file <- edited(table, harmless_changes[[name]], strings.convert = convert)
        expect_silent(found <- read_rcsv(file))
        expect_same(found, table)
      }
    }
  })
}

test_that("a body that another program wrote gives the same table", {
  rewritten <- function(table, cells = table, ...) {
    text <- utils::capture.output(utils::write.table(cells, row.names = FALSE, qmethod = "d", ...))
    suppressMessages(read_rcsv(with_body(table, text)))
  }
  for (table in list(iris, airquality, rows_of(esoph, 1:88))) {
    expect_same(rewritten(table, sep = ","), table)
    expect_same(rewritten(table, sep = "\t", quote = FALSE, na = "#N/A"), table)
    expect_same(rewritten(table, sep = ";", dec = ",", na = ""), table)
    expect_same(rewritten(table, rev(table), sep = ","), table)
    expect_same(rewritten(table, sep = ", ", quote = FALSE), table)
    expect_same(rewritten(table, list2DF(lapply(table, paste)), sep = ","), table)
  }
})

test_that("Windows-1252 is read with a message, and other encodings when named", {
  western <- edited(gauges, function(lines) as_bytes(lines, "CP1252"))
  expect_same(told(read_rcsv(western), "encoding", "`encoding`"), gauges)
  expect_silent(read_rcsv(western, encoding = "windows-1252"))
  table <- data.frame(town = "\u0141\u00f3d\u017a")
  eastern <- edited(table, function(lines) as_bytes(lines, "CP1250"))
  expect_same(read_rcsv(eastern, encoding = "windows-1250"), table)
  for (page in list(c("CP1250", "Wroc\u0142aw"), c("CP1251", "\u041e\u043c\u0441\u043a"))) {
    other <- edited(data.frame(town = page[2L]), function(lines) as_bytes(lines, page[1L]))
    warned(read_rcsv(other), "encoding", "`encoding`")
    expect_identical(nrow(expect_silent(validate_rcsv(other))), 1L)
  }
  expect_refusal(read_rcsv(eastern, encoding = "UTF-8"), "encoding", line = 4)
  expect_refusal(read_rcsv(eastern, encoding = "klingon"), "argument")
})

test_that("one bad byte in UTF-8 text does not garble the rest", {
  bytes <- bytes_of(written(gauges))
  file <- file_of(replace(bytes, max(which(bytes == charToRaw("#"))), as.raw(0xe9)))
  expect_refusal(read_rcsv(file), "encoding", line = 12, column = "place")
  bytes <- bytes_of(written(data.frame(a = "\u00e9t\u00e9 ?")))
  expect_refusal(read_rcsv(file_of(replace(bytes, length(bytes) - 1L, as.raw(0xe9)))), "encoding")
})

test_that("line ends that were changed inside cells are changed back, with a message", {
  table <- data.frame(id = 1L, text = "two\nlines")
  file <- edited(table, harmless_changes$crlf)
  expect_same(told(read_rcsv(file), "eol", "`eol`"), table)
  expect_identical(read_rcsv(file, eol = "\r\n")$text, "two\r\nlines")
})

test_that("quotes round every cell blur empty and missing text, and a message says so", {
  table <- data.frame(id = 1:2, text = c(NA, "NA"))
  file <- with_body(table, "\"id\",\"text\"", "\"1\",\"\"", "\"2\",\"NA\"")
  expect_same(told(read_rcsv(file), "empty", "`empty"), table)
  expect_identical(expect_silent(read_rcsv(file, empty = "text"))$text, c("", "NA"))
})

test_that("an added, missing or renamed column is reported", {
  table <- data.frame(a = 1:2, b = .Date(0:1))
  read <- function(pattern, ...) warned(read_rcsv(with_body(table, ...)), "columns", pattern)
  added <- read("`zip`", "a,zip,b", "1,007,1970-01-01", "2,12,1970-01-02")
  expect_same(added, cbind(table, zip = c("007", "12")))
  expect_same(read("`a`", "b", "1970-01-01", "1970-01-02"), table["b"])
  renamed <- read("`b`.*`day`", "a,day", "1,1970-01-01", "2,1970-01-02")
  expect_same(renamed, stats::setNames(table, c("a", "day")))
  expect_refusal(read_rcsv(with_body(table, "1,1970-01-01", "2,1970-01-02")), "header", "names")
})

test_that("rows that were added or deleted give a warning with both numbers", {
  table <- long_table()[-3L]
  fewer <- edited(table, function(lines) utils::head(lines, -2L))
  expect_same(warned(read_rcsv(fewer), "rows", "60000.*59998"), rows_of(table, 1:59998))
  more <- edited(table, function(lines) c(lines, lines[6L]))
  expect_same(warned(read_rcsv(more), "rows", "60000.*60001"), rows_of(table, c(1:60000, 1)))
})

test_that("a file that is cut short at any byte never reads quietly as another table", {
  bytes <- bytes_of(written(gauges))
  last_row <- max(which(utils::head(bytes, -1L) == charToRaw("\n")))
  for (size in seq_len(length(bytes) - 2L)) {
    outcome <- tryCatch(read_rcsv(file_of(bytes[seq_len(size)])), condition = identity)
    expect_s3_class(outcome, c("rcsv_error", if (size <= last_row) "rcsv_warning"))
  }
  cut <- file_of(bytes[seq_len(last_row - 4L)])
  expect_refusal(read_rcsv(cut), "truncated", "row 2 of 3", line = 11)
})

test_that("git's conflict markers are refused wherever they are", {
  for (table in list(gauges, gauges["place"])) {
    lines <- lines_of(written(table))
    for (at in seq_along(lines)) {
      conflict <- c("<<<<<<< HEAD", lines[at], "=======", lines[at], ">>>>>>> topic")
      file <- file_of(append(lines[-at], conflict, at - 1L))
      expect_refusal(read_rcsv(file), "conflict", line = at)
    }
  }
})

test_that("`like` stands in for a header that is lost or broken", {
  clean <- written(gauges)
  lost <- file_of(body_of(clean))
  broken <- edited(gauges, function(lines) sub("\"levels\": [", "", lines, fixed = TRUE))
  expect_refusal(read_rcsv(broken), "header", "`like`", line = 6)
  for (file in c(lost, broken)) {
    expect_same(read_rcsv(file, like = clean), gauges)
    expect_same(read_rcsv(file, like = gauges[0L, ]), gauges)
  }
})
