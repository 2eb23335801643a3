#' How each class is stored
#'
#' A column is a storage type, a way of showing that as text, and attributes. The header has the
#' first two and all attributes that are data, so a class that rcsv has never heard of comes back
#' like any other. `vignette("format")` has the details.
#'
#' @section The text of a cell:
#' | class | text | with `strings.convert` |
#' |---|---|---|
#' | missing | nothing, or the `na` marker | |
#' | character | `pump`, `"a, b"`, `""`, `"NA"` | a code, if strings repeat enough |
#' | factor | its level | its code |
#' | logical | `TRUE`, `FALSE` | `1`, `0` |
#' | integer, integer64, nanotime | `9007199254740993` | |
#' | numeric, difftime, units | the shortest exact text; `NaN`, `Inf`, `-0` | |
#' | haven's labelled | its number; a tagged missing value is `NA(a)` | |
#' | complex | `1.5-2i` | |
#' | raw | `0f` | |
#' | Date, IDate | `2024-11-03` | days since 1970 |
#' | POSIXct | `2024-11-03T01:30:00.25-04:00`; `Z` without a zone | seconds since 1970 |
#' | ITime, hms | `13:45:00`, `-25:00:00.5` | seconds |
#' | chron's times | `13:45:00` | a fraction of a day |
#' | list | JSON, such as `{"integer": [1, 2]}` | |
#' | any other class | that of its storage type | |
#'
#' A date or time that this text cannot hold exactly is written as its plain number.
#'
#' @section Columns that take several CSV columns:
#' | what | CSV columns |
#' |---|---|
#' | row names, unless they are automatic | `row.names`, first |
#' | a matrix, array or data frame `x` | `x.a`, `x.b` or `x.1`, `x.2` |
#' | names on the elements of `x` | `x.names`, before `x` |
#' | POSIXlt | `x.clock`, the wall clock, and its fields from `isdst` on |
#' | a record, such as a `vctrs_rcrd` | one for each field |
#' | an S4 class such as Period | `x`, and one for each slot that runs along it |
#'
#' @section Limits:
#' * Text is written as UTF-8, and comes back so marked. Bytes that are not valid text are an error.
#' * A function, an environment, a pointer or a call is an error in a cell. As an attribute it is
#'   left out with a warning. The pointers of data.table and readr go quietly.
#' * A formula of names, numbers and `~ + - * / ^ : | %in% (` is kept, but its environment becomes
#'   the global one.
#' * A missing value's sign and quiet bit depend on the processor, and are not kept.
#' * Reading loads only bit64, chron, data.table, dplyr, haven, hms, lubridate, nanotime, sf,
#'   tibble, units, vctrs, xts and zoo. Load the package of any other S4 class first.
#' * Groups, keys and indices are worked out again, by dplyr and data.table.
#' * When rows are picked, bound or appended, rcsv keeps names, groups, keys, `tsp`, the index of
#'   zoo and xts, and the extent of sf geometries true. The attributes of a class that it does not
#'   know are kept as they were, with a warning, since they may depend on the rows.
#' * Attributes that contradict their values are an error. A known class on the wrong type, a false
#'   key or false groups, and a zone of over 100 bytes are left out with a warning.
#' * A header may take 128 MB, and a row 2 GB. Lists may be nested 150 deep, and data frames 32.
#'   Reading adds at most five million new levels to a factor. 100,000 columns, a million levels
#'   and a cell of 100 MB all work.
#'
#' @examples
#' table <- data.frame(day = as.Date("2024-11-03"), z = 1.5 - 2i)
#' table$items <- list(1:2)
#' table$place <- data.frame(north = 51.5, east = -0.1)
#' write_rcsv(table, stdout())
#' @name rcsv-types
NULL
