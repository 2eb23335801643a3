# nolint start: object_name_linter. The names are those of rcsv 0.31.

#' Convert text to dates and times
#'
#' Quick conversions by the parsers that read files. `NA` and `""` give `NA`; any other text that
#' does not fit is an error of class `rcsv_error_value`.
#'
#' * `as_Date()` and `as_IDate()` take year, month and day, with any separator or none.
#' * `as_ITime()` and `as_times()` take "h:m:s". `toTimeSec()` gives its seconds, and
#'   `toTimeDay()` its fraction of a day.
#' * `as_char_time()` gives "hh:mm:ss" for `times`, `ITime` or seconds, to the nearest second.
#' * `as_posix()` takes a wall clock in `tz`. As in the files of rcsv 0.31, a final `Z` means
#'   nothing; an offset such as `+10:00` counts. A time that the clocks showed twice is the earlier.
#' * `tz_offset()` gives the seconds east of UTC at the first value of a date-time.
#'
#' @param x A character vector; for `as_char_time()` and `tz_offset()`, see above.
#' @param tz A time zone; `""` is the local one.
#' @return A vector as long as `x`; from `tz_offset()`, one number.
#' @examples
#' as_Date(c("2024-02-29", "2024/3/1", NA))
#' as_IDate("2024.02.29")
#' as_ITime("13:45:00")
#' as_times("06:00:00")
#' toTimeSec("1:00:30")
#' toTimeDay("18:00:00")
#' as_char_time(3630)
#' summer <- as_posix("2024-01-15 12:00:00")
#' tz_offset(summer)
#' @export
as_Date <- function(x) .Date(parse_times(x, "date"))

#' @rdname as_Date
#' @export
as_IDate <- function(x) set_attributes(as.integer(as_Date(x)), list(class = c("IDate", "Date")))

#' @rdname as_Date
#' @export
as_ITime <- function(x) set_attributes(as.integer(toTimeSec(x)), list(class = "ITime"))

# nolint end

#' @rdname as_Date
#' @export
as_times <- function(x) set_attributes(toTimeDay(x), list(format = "h:m:s", class = "times"))

#' @rdname as_Date
#' @export
toTimeSec <- function(x) parse_times(x, "time")

#' @rdname as_Date
#' @export
toTimeDay <- function(x) parse_times(x, "time") / 86400

#' @rdname as_Date
#' @export
as_char_time <- function(x) {
  if (inherits(x, "difftime")) x <- as.double(x, units = "secs")
  is_seconds <- !is.factor(x) && (is.numeric(unclass(x)) || all(is.na(x)))
  if (!is_seconds) refuse("x", "times, ITime or seconds")
  seconds <- as.double(unclass(x)) * if (inherits(x, "times")) 86400 else 1
  call_core("print_clocks", list(x = round(seconds) + 0))
}

#' @rdname as_Date
#' @export
as_posix <- function(x, tz = "Australia/Melbourne") {
  zone <- if (nzchar(check_string(tz))) tz else Sys.timezone()
  if (is.na(zone)) refuse("tz", "a zone's name, since the local zone is not known")
  .POSIXct(parse_times(x, "datetime", zone), tz)
}

#' @rdname as_Date
#' @export
tz_offset <- function(x) {
  if (!inherits(x, "POSIXt") && !all(is.na(x))) refuse("x", "a date-time")
  first <- as.POSIXct(x)[1L]
  round(wall_seconds(unclass(as.POSIXlt(first))) - as.vector(first))
}

parse_times <- function(x, kind, zone = "UTC") {
  if (!is.atomic(x) && !inherits(x, "POSIXlt")) refuse("x", "a character vector")
  request <- list(x = as.character(x), kind = kind, zone = zone, zones = session$zones)
  call_core("parse_times", request)
}
