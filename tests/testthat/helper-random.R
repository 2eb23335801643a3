# The seeds of a property test: `count` of them, or a tenth where the tests must be quick.
seeds <- function(count) {
  usual <- if (identical(Sys.getenv("NOT_CRAN"), "true")) count else count / 10
  seq_len(as.integer(Sys.getenv("RCSV_SEEDS", usual)))
}

# Random tables, from every kind of column and attribute.

pick <- function(values, n = 1L) values[sample.int(length(values), n, TRUE)]

with_missing <- function(x) replace(x, stats::runif(length(x)) < 0.2, NA)

random_text <- function(n) {
  pieces <- c(
    "a", "Zo\u00eb", "\u6771", " ", "\t", "\n", "\r", "\"", ",", ";", "#", "\\", "NA", "=", "'",
    "-", "{", "}", "007", "\ufeff", "%s", "true", strrep("long", 9)
  )
  vapply(seq_len(n), function(i) paste(pick(pieces, pick(0:4)), collapse = ""), "")
}

random_doubles <- function(n) {
  any_bits <- readBin(as.raw(pick(0:255, 8 * n)), "double", n)
  pick(c(
    any_bits[!is.na(any_bits)], round(stats::rnorm(n) * 10^pick(0:9, n), pick(0:6)),
    stats::runif(n, -3e9, 5e9), stats::runif(n), NA, NaN, Inf, -Inf, -0
  ), n)
}

random_integers <- function(n) with_missing(as.integer(stats::runif(n, -2, 2) * 10^pick(0:9, n)))

random_longs <- function(n) bit64::as.integer64(random_integers(n)) * rep(2000000011L, n)

random_zone <- function() {
  pick(list(NULL, "", "UTC", "America/New_York", "Australia/Lord_Howe"))[[1L]]
}

random_atoms <- list(
  function(n) pick(c(TRUE, FALSE, NA), n),
  random_integers,
  random_doubles,
  function(n) complex(real = random_doubles(n), imaginary = random_doubles(n)),
  function(n) as.raw(pick(0:255, n)),
  function(n) with_missing(random_text(n))
)

random_classed <- list(
  function(n) {
    levels <- unique(random_text(4))
    factor(with_missing(pick(levels, n)), levels, ordered = pick(c(TRUE, FALSE)))
  },
  function(n) .Date(pick(c(random_doubles(n), random_integers(n) %/% 1000), n)),
  function(n) structure(random_integers(n), class = c("IDate", "Date")),
  function(n) .POSIXct(random_doubles(n), random_zone()),
  function(n) .POSIXct(random_integers(n), random_zone()),
  function(n) structure(random_integers(n), class = "ITime"),
  function(n) structure(random_doubles(n), format = "h:m:s", class = "times"),
  function(n) hms::new_hms(random_doubles(n)),
  function(n) .difftime(random_doubles(n), "mins"),
  random_longs,
  function(n) haven::labelled(pick(c(1, 2, haven::tagged_na("z")), n), c(yes = 1)),
  function(n) units::set_units(random_doubles(n), "kg", mode = "standard"),
  function(n) I(pick(random_atoms)[[1L]](n)),
  function(n) structure(pick(random_atoms)[[1L]](n), class = c("own", "thing"))
)

random_value <- function(depth) {
  n <- pick(0:3)
  if (depth > 0 && stats::runif(1) < 0.3) {
    return(stats::setNames(random_list(n, depth - 1), pick(list(NULL, random_text(n)))[[1L]]))
  }
  pick(c(random_atoms, random_classed, function(n) NULL))[[1L]](n)
}

random_list <- function(n, depth) lapply(seq_len(n), function(i) random_value(depth))

with_random_attribute <- function(x) {
  name <- pick(c("label", "source", "a, \"b\""))
  if (stats::runif(1) < 0.3) attr(x, name) <- random_value(2)
  x
}

random_column <- function(n, depth) {
  shaped <- list(
    function(n) random_list(n, 2),
    function(n) stats::setNames(pick(random_atoms)[[1L]](n), random_text(n)),
    function(n) matrix(pick(random_atoms)[[1L]](2 * n), n, 2, FALSE, list(NULL, random_text(2))),
    function(n) as.POSIXlt(.POSIXct(random_integers(n) + 0.25, "Europe/London")),
    function(n) nanotime::nanotime(random_longs(n)),
    function(n) if (n) stats::ts(random_doubles(n), start = 1999, frequency = 12) else double(),
    function(n) if (depth > 0) random_table(n, depth - 1) else logical(n)
  )
  with_random_attribute(pick(c(random_atoms, random_classed, shaped))[[1L]](n))
}

random_table <- function(n = pick(c(0:6, 200L)), depth = 2) {
  columns <- lapply(seq_len(pick(0:5)), function(i) random_column(n, depth))
  row_names <- pick(list(.set_row_names(n), make.unique(random_text(n)), sample.int(999, n)))[[1L]]
  if (!n) row_names <- integer()
  class <- pick(list("data.frame", c("tbl_df", "tbl", "data.frame"), c("own", "data.frame")))[[1L]]
  names <- random_text(length(columns))
  with_random_attribute(structure(columns, names = names, row.names = row_names, class = class))
}

random_dialect <- function() {
  sep <- pick(c(",", ";", "\t", "|", " "))
  list(
    strings.convert = pick(c(TRUE, FALSE)), spreadsheet = pick(c(TRUE, FALSE)), sep = sep,
    dec = pick(c(".", if (sep != ",") ",")), na = pick(c("", "NA", "?", "-")),
    eol = pick(c("\n", "\r\n", "\r"))
  )
}
