#' Write a data frame to an rcsv file
#'
#' Writes ordinary CSV under a `#` header that describes the table, so that [read_rcsv()] gives
#' back the identical data frame. The same table gives the same bytes, whatever the locale or the
#' number of threads.
#'
#' The file is written beside its target and renamed when whole, so a failure, an interrupt or a
#' kill leaves the old file as it was. A file that is replaced keeps its mode, and a symbolic link
#' is followed. A kill may leave a hidden `.rcsv-*.tmp` file behind. Nothing is forced to disk, so
#' a power cut is not covered.
#'
#' @section Appending:
#' With `append = TRUE`, the rows must have the file's columns, types and attributes; levels and
#' dictionaries are extended, and new notes are added. The file's own dialect, zones and
#' conversions are used, whatever the other arguments say. A data.table's key is dropped, and a
#' time series is refused. A failure or a kill leaves the earlier rows readable. Except on Windows,
#' appends by several processes take turns.
#'
#' An append costs about as much as its rows. The whole file is rewritten only if it is compressed
#' or under 1 MB; if its notes or the table's attributes change; after a killed append; or if new
#' levels do not fit their line of the header, which then gets room for as many again.
#'
#' @param input A data frame. It is not changed.
#' @param file A path or a connection. A name that ends in `.gz` is compressed with gzip.
#' @param strings.convert The default for the seven switches below, which store values as numbers
#'   or codes. The file is then smaller but harder to read; the table comes back the same.
#' @param strings.as.factor.ints Store strings as codes into a dictionary in the header. A column
#'   with too many distinct values to gain stays text.
#' @param factors.as.ints Store factors as their codes.
#' @param dates.as.ints Store dates as days since 1970.
#' @param posix.as.num Store date-times as seconds since 1970.
#' @param times.as.num Store chron's `times` as fractions of a day, and `hms` as seconds.
#' @param ITimes.as.ints Store `ITime` as seconds.
#' @param logical.convert `TRUE` or `"int"` for 1 and 0, `"short"` for T and F, `FALSE` or
#'   `"long"` for TRUE and FALSE.
#' @param notes Text about the table, kept in the header and shown as a message. See [notes_add()].
#' @param append Add the rows to the file, if it exists.
#' @param spreadsheet Add a byte-order mark, and put an apostrophe before names and text that a
#'   spreadsheet could run as a formula. Reading takes it off again.
#' @param sep,dec,eol The separator, the decimal mark and the line end.
#' @param na The text of a missing value. In a table of one column, `""` becomes `"NA"`, since
#'   other readers drop blank lines.
#' @param threads The most threads to use. See [rcsv-package] for the default.
#' @param key The columns whose values tell the rows apart, for a file that is kept in git.
#' @param row.names Whether to keep row names.
#' @return `TRUE`, invisibly.
#' @seealso [rcsv-types] for the text of each class.
#' @examples
#' file <- tempfile(fileext = ".rcsv")
#' write_rcsv(head(iris, 2), file, notes = "Anderson's irises.")
#' writeLines(readLines(file))
#'
#' write_rcsv(iris[3:4, ], file, append = TRUE)
#' read_rcsv(file)
#' @export
write_rcsv <- function(input, file, strings.convert = FALSE,
                       strings.as.factor.ints = strings.convert, factors.as.ints = strings.convert,
                       dates.as.ints = strings.convert, posix.as.num = strings.convert,
                       times.as.num = strings.convert,
                       ITimes.as.ints = strings.convert, # nolint: object_name_linter.
                       logical.convert = strings.convert, notes = attr(input, "notes"),
                       append = FALSE, spreadsheet = FALSE, sep = ",", dec = ".", na = "",
                       eol = "\n", threads = NULL, key = NULL, row.names = TRUE) {
  check_flag(strings.convert)
  as_numbers <- c(
    string = check_flag(strings.as.factor.ints), factor = check_flag(factors.as.ints),
    date = check_flag(dates.as.ints), datetime = check_flag(posix.as.num),
    time = check_flag(times.as.num), itime = check_flag(ITimes.as.ints)
  )
  cells <- lapply(as_numbers[as_numbers], function(switch) "numbers")
  cells$logical <- logical_cells(logical.convert)
  dialect <- list(
    sep = check_character(sep), dec = check_character(dec), na = check_string(na),
    eol = check_string(eol), spreadsheet = check_flag(spreadsheet)
  )
  input <- as_table(input, "input")
  key <- key_to_write(key, input, file)
  root <- in_key_order(describe_table(input), key)
  if (!check_flag(row.names)) root$along[["row.names"]] <- NULL
  # `attr()` would settle for any attribute whose name starts with "notes".
  notes <- if (missing(notes)) own_notes(input) else as.vector(check_strings(notes))
  if (!is.null(own_notes(input)) || length(notes)) root$spec$attributes[["notes"]] <- NULL
  if (!length(root$spec$attributes)) root$spec$attributes <- NULL
  rows <- .row_names_info(input, 2L)

  if (check_flag(append) && is_connection(file)) refuse("file", "a path when `append` is TRUE")
  append <- append && isTRUE(file.size(rawToChar(path_bytes(check_path(file)))) > 0)
  table <- flatten(if (append) fit_to_file(root, rows, inspect(file, quiet = TRUE)) else root)
  if (length(table$names) == 1L && !nzchar(na)) dialect$na <- "NA"
  table$schema <- list(rows = rows, key = key, dialect = dialect, notes = notes, table = table$table)
  table$cells <- if (length(cells)) cells
  write_tables(list(table), file, threads, append)
  show_notes(notes)
  invisible(TRUE)
}

logical_cells <- function(logical.convert) {
  if (isTRUE(logical.convert) || isFALSE(logical.convert)) {
    return(if (logical.convert) "numbers")
  }
  # rcsv 0.31 took the longer and shorter spellings too.
  switch(if (is_string(logical.convert)) logical.convert else "",
    int = , integer = , num = , number = , numeric = "numbers",
    short = , shrt = "letters",
    long = , lng = NULL,
    refuse("logical.convert", "TRUE, FALSE, \"int\", \"short\" or \"long\"")
  )
}

write_tables <- function(tables, file, threads, append = FALSE) {
  options <- engine_options(threads)
  with_target(file, function(path) {
    with_progress("Writing", function(progress) {
      call_core("write_tables", list(
        path = path_bytes(path), tables = tables, append = append, progress = progress,
        options = c(options, gzip = is_gzip_name(path)), native_is_utf8 = l10n_info()[["UTF-8"]]
      ))
    })
  })
}
