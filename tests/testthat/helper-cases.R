# Tables that must come back identical() from a write and a read, with and
# without `strings.convert`. Each entry is a function that builds one table.

frame_of <- function(...) {
  columns <- list(...)
  structure(columns, class = "data.frame", row.names = .set_row_names(NROW(columns[[1]])))
}

one <- function(x) function() frame_of(id = seq_len(NROW(x)), x = x)

cases <- list(
  integer_limits = one(c(.Machine$integer.max, -.Machine$integer.max, 0L, NA)),
  logical = one(c(TRUE, NA, FALSE)),
  all_missing = function() data.frame(a = NA, b = NA_integer_, c = NA_real_, d = NA_character_),
  double_digits = one(c(0.1 + 0.2, 1 / 3, pi * 1e10, 2^53 + 2)),
  double_whole = one(c(1, 2, 1e5)),
  double_limits = one(c(.Machine$double.xmax, .Machine$double.xmin, -2^-1074)),
  double_special = one(c(NA, NaN, Inf, -Inf, -0)),
  complex = one(c(1 + 2i, NA_complex_, complex(real = c(0.1 + 0.2, NA), imaginary = c(-Inf, 0)))),
  raw = one(as.raw(c(0, 15, 255))),
  integer64 = one(bit64::as.integer64(c("9007199254740993", "-9223372036854775807", NA))),

  text_missing = one(c(NA, "", "NA", " ")),
  text_quotes = one(c('a "b"', '"', "5\" disk, boxed", "back\\slash")),
  text_line_ends = one(c("a\nb", "a\r\nb", "a\rb", "\n")),
  text_padded = one(c(" a ", "\tb")),
  text_like_numbers = one(c("007", "1e5", "12345678901234567890123")),
  text_like_comments = function() frame_of(`#id` = c("#1", "a#b", "---"), y = 1:3),
  text_unicode = one(c("Zürich", "東京", "\U0001F600", "\ufeffx")),
  text_latin1 = one(iconv("café", "UTF-8", "latin1")),

  factor_order = one(factor(c("small", "large"), c("small", "medium", "large"))),
  factor_ordered = one(factor(c("lo", NA, "hi"), c("lo", "mid", "hi"), ordered = TRUE)),
  factor_odd_levels = one(factor(c("a,b", "{c}", "", "NA", "d\ne", "no", "010"))),
  factor_na_level = one(addNA(factor(c("a", NA)))),
  factor_no_levels = one(factor(c(NA, NA))),

  date = one(as.Date(c("1899-12-31", "2199-12-31", NA))),
  date_far = one(.Date(c(-800000, 3e6, Inf, -Inf))),
  date_fraction = one(.Date(c(19000.5, 19001))),
  idate = one(data.table::as.IDate(c("2024-02-29", NA))),
  posix_zone = one(.POSIXct(c(1705280400, 1721008800, NA), "Australia/Melbourne")),
  posix_repeated_hour = one(.POSIXct(c(1730611800, 1730615400), "America/New_York")),
  posix_fraction = one(.POSIXct(c(1700000000.0005, 59.9999996, -0.25, 1 / 3), "UTC")),
  posix_far = one(.POSIXct(c(-4e9, -2.2e9, 4.2e9, 8e9), "Europe/Amsterdam")),
  posix_no_zone = function() data.frame(a = .POSIXct(1e9), b = .POSIXct(1e9, "")),
  posix_integer = one(.POSIXct(0:1, "UTC")),
  itime = one(structure(c(0L, 86399L, NA), class = "ITime")),
  times_seconds = one(chron::times(c("00:00:01", "23:59:59", NA))),
  times_fraction = one(chron::times(seq(0.001, 0.999, length.out = 7))),
  hms = one(hms::hms(c(0.5, 90000, -5, NA))),
  difftime = one(as.difftime(c(1.5, NA), units = "weeks")),

  labels = one(structure(c(1.5, 2), label = "Weight, \"net\" (kg)", format.stata = "%9.0g")),
  value_labels = one(haven::labelled(c(1, 2, 9), c(yes = 1, no = 2), label = "Smoker")),
  units = one(units::set_units(c(1.5, 2), "m/s", mode = "standard")),
  own_class = one(structure(c(1, 2), class = c("score", "numeric"), range = c(0L, 10L))),
  list_column = one(list(1:3, NULL, c(a = "x"), list(as.Date("2024-01-01")))),
  matrix_column = one(scale(matrix(c(1, 2, 4, 3, 7, 5), 3, dimnames = list(NULL, c("u", "v"))))),
  nested_table = one(data.frame(a = 1:2, b = factor(c("p", "q")))),

  no_rows = function() {
    data.frame(a = integer(), b = factor(character(), "x"), c = .POSIXct(double(), "UTC"))
  },
  no_columns = function() data.frame(a = 1:3)[0],
  one_column_missing = function() data.frame(a = c(1L, NA, NA)),
  one_column_text = function() data.frame(a = c("", NA, "NA")),
  last_row_missing = function() data.frame(a = c(1L, NA), b = c("x", NA)),
  odd_names = function() {
    setNames(data.frame(1, 2, 3, 4, 5), c("a b", "a b", "", "x,\"y\"}\n", "notes"))
  },
  row_names = function() mtcars,
  row_numbers = function() iris[c(5, 3, 140), ],
  tibble = function() tibble::tibble(a = 1:2, b = c("x", "y")),
  grouped_tibble = function() dplyr::group_by(tibble::tibble(g = c("a", "b", "a"), v = 1:3), g),
  keyed_table = function() data.table::data.table(k = c("a", "b"), v = 1:2, key = "k"),
  notes = function() {
    structure(data.frame(a = 1), notes = c("uses {braces}, a 5\" disk", "two\nlines"))
  },
  table_attributes = function() {
    structure(data.frame(a = 1), source = list(site = "K2", on = as.Date("2024-05-01")))
  },

  tagged_missing = one(haven::labelled(c(1, haven::tagged_na("a"), NA), c(refused = 9))),
  nanotime = one(nanotime::nanotime(c("2024-01-01T00:00:00.123456789+00:00", NA))),
  period = one(lubridate::period(day = c(1, 2, NA), hour = c(3, 0, NA))),
  interval = one(lubridate::interval(.POSIXct(c(0, 1e9), "UTC"), .POSIXct(c(5, 2e9), "UTC"))),
  duration = one(lubridate::dminutes(c(1.5, NA))),
  posix_lt = one(as.POSIXlt(.POSIXct(c(1730611800.5, 1730615400, NA), "America/New_York"))),
  as_is = one(I(c("a", "b"))),
  as_is_list = one(I(list(1, "a"))),
  series = one(ts(c(1.5, 2, 3), start = c(2020, 2), frequency = 4)),
  many_series = one(ts(cbind(a = 1:3, b = 4:6), start = 1990)),
  zoo = one(zoo::zoo(c(1.5, 2), .Date(c(3, 9)))),
  named_elements = one(c(a = 1, b = 2, a = 3)),
  array_column = one(array(1:12, c(2, 3, 2))),
  text_matrix = one(matrix(c("a", NA, "", "d"), 2, dimnames = list(c("p", "q"), NULL))),
  empty_matrix = one(matrix(double(), 2, 0)),
  record = one(vctrs::new_rcrd(list(low = 1:2, high = c(2.5, NA)), class = "span")),
  list_of = one(vctrs::list_of(1:2, integer())),
  list_of_tables = one(list(head(iris, 2), tibble::tibble(a = NA))),
  own_list_class = one(structure(list(c(1, 2), c(3, 4, 5)), class = "paths", crs = 4326L)),
  version = one(numeric_version(c("1.2.3", "4.5"))),
  repeated_levels = one(structure(1:2, levels = c("a", "a"), class = "factor")),
  missing_level_and_code = one(structure(c(2L, NA), levels = c("a", NA), class = "factor")),
  conflict_text = function() frame_of(a = c("<<<<<<< HEAD", "=======", ">>>>>>> topic")),
  header_text = function() frame_of(`#{"note": "a"}` = "#{\"rcsv\": 2}"),
  missing_name = function() setNames(data.frame(1, 2), c(NA, "NA")),
  separator_name = function() frame_of(`;` = 1),
  empty_nested_table = function() frame_of(a = 1:2, b = data.frame(row.names = 1:2), c = 3:4),
  empty_text_last = function() structure(frame_of(a = .POSIXct(0, "")), a = "b", c = ""),
  nothing = function() data.frame(),
  rowwise_tibble = function() dplyr::rowwise(tibble::tibble(a = 1:2)),
  empty_groups = function() {
    dplyr::group_by(tibble::tibble(g = factor("a", c("a", "b"))), g, .drop = FALSE)
  },
  indexed_table = function() data.table::setindexv(data.table::data.table(a = 3:1, b = 1:3), "a"),
  formula_attribute = function() {
    structure(data.frame(a = 1), model = as.formula("y ~ (a + b)^2 - 1 | g", globalenv()))
  }
)

# The packages that the cases need.
case_packages <- c(
  "bit64", "chron", "data.table", "dplyr", "haven", "hms", "lubridate", "nanotime", "tibble",
  "units", "vctrs", "zoo"
)
