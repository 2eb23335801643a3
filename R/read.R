#' Read an rcsv file
#'
#' Gives back the data frame that [write_rcsv()] was given. A file from rcsv 0.31 gives a
#' data.table, if that package is installed.
#'
#' @section Files that people have touched:
#' A file that was edited, merged or saved by a spreadsheet gives the same table as the clean one
#' wherever it has only one reading. Otherwise an error or a message names the argument that
#' settles it. Nothing becomes `NA` quietly. These need no argument:
#'
#' * byte-order marks, UTF-16, Windows-1252, any line end, blank lines, titles and remarks above the
#'   row of names, empty columns and rows at the end, and a header that a spreadsheet cut up;
#' * semicolons, tabs, quotes round every cell, spaces round numbers, decimal commas and thousands
#'   marks, `true` or `T` or `1`, `3.0` for an integer, and `NA` or `#N/A` in a column that is not
#'   text;
#' * other spellings of dates and times, if the column as a whole allows one reading. A date-time
#'   without an offset is wall clock in the column's zone, or in UTC if it has none;
#' * columns in another order, and names in another case or with padding.
#'
#' An added, missing or renamed column, a value outside a factor's levels, and a number of rows
#' that differs from the header's each give a warning. A file that stops in mid-line with too few
#' rows is an error, as are git's conflict markers.
#'
#' @param file A path, a URL or a connection; gzip is recognised by its first bytes. Several paths
#'   are bound by rows: columns are matched by name, levels are united, and types must agree.
#' @param subset Row numbers, in any order and with repeats. Levels and attributes stay whole. Row
#'   names follow their rows; groups, keys and indices are rebuilt or dropped; and a time series
#'   becomes a plain vector.
#' @param echo.notes Show the table's notes as a message.
#' @param select Column names or positions.
#' @param like A data frame or an rcsv file whose header stands in for one that is lost.
#' @param encoding The file's encoding, such as `"windows-1250"`.
#' @param sep,dec The separator and the decimal mark, where they cannot be told.
#' @param na The texts that mean a missing value, in place of the header's.
#' @param date_format A [strptime()] pattern for dates and date-times. Name it, or several, to
#'   apply each to one column.
#' @param empty `"missing"` or `"text"`: what an empty text cell means once another program has
#'   added or stripped quotes.
#' @param eol The line end with which the file was written. Where line ends have since been changed
#'   from `"\n"`, those inside cells are changed back; set this to the file's own to keep them.
#' @inheritParams write_rcsv
#' @return A data frame of the class that was written.
#' @seealso [glimpse_rcsv()] for a quick look, [validate_rcsv()] for all problems at once, and
#'   [read_rcsv_chunked()] for a file larger than memory.
#' @examples
#' file <- tempfile(fileext = ".rcsv")
#' write_rcsv(iris, file)
#' identical(read_rcsv(file), iris)
#' read_rcsv(file, subset = c(150, 1), select = c("Species", "Petal.Width"))
#' @export
read_rcsv <- function(file, subset = NULL, echo.notes = TRUE, select = NULL, like = NULL,
                      encoding = NULL, sep = NULL, dec = NULL, na = NULL, date_format = NULL,
                      empty = NULL, eol = NULL, threads = NULL) {
  check_flag(echo.notes)
  subset <- check_rows(subset)
  options <- read_options(like, encoding, sep, dec, na, date_format, empty, eol, threads)
  if (is.character(file) && length(file) > 1L) {
    found <- bind_files(file, options, select)
    if (any(subset > found$rows)) refuse("subset", paste("row numbers up to", found$rows))
    order <- subset
  } else {
    options$rows <- if (!is.null(subset)) sort(unique(subset))
    is_shuffled <- !is.null(subset) && is.unsorted(subset, strictly = TRUE)
    order <- if (is_shuffled) match(subset, options$rows)
    found <- read_tree(file, options, select, finishes = is.null(order))
  }
  if (!is.null(order)) {
    found$tree <- map_values(found$tree, function(value) value[order])
    found[c("rows", "partial")] <- list(length(order), TRUE)
  }
  as_result(found, echo.notes)
}

read_options <- function(like = NULL, encoding = NULL, sep = NULL, dec = NULL, na = NULL,
                         date_format = NULL, empty = NULL, eol = NULL, threads = NULL) {
  options <- engine_options(threads)
  if (!is.null(like)) options$like <- like_schema(like)
  if (!is.null(encoding)) options$encoding <- check_string(encoding)
  if (!is.null(sep)) options$sep <- check_character(sep)
  if (!is.null(dec)) options$dec <- check_character(dec)
  if (!is.null(na)) options$na <- check_strings(na)
  if (length(date_format)) options$date_formats <- check_formats(date_format)
  if (!is.null(empty)) options$empty <- check_choice(empty, c("missing", "text"))
  if (!is.null(eol)) options$eol <- check_choice(eol, c("\n", "\r\n", "\r"))
  options
}

check_formats <- function(date_format) {
  formats <- as.list(check_strings(date_format))
  names(formats) <- names(formats) %||% character(length(formats))
  if (anyDuplicated(names(formats))) refuse("date_format", "one pattern, or one for each column")
  formats
}

# The options of `read_rcsv()` that came through another function's `...`.
dots_options <- function(...) {
  do.call(read_options, check_dots(list(...), names(formals(read_options))))
}

like_schema <- function(like) {
  if (is.data.frame(like)) {
    flat <- flatten(describe_table(like))
    dialect <- list(na = if (length(flat$names) == 1L) "NA" else "")
    return(list(dialect = dialect, table = flat$table, columns = flat_columns(flat)))
  }
  if (!is_string(like) && !is_connection(like)) refuse("like", "a data frame or an rcsv file")
  summary <- inspect(like, quiet = TRUE)
  c(summary$about[c("dialect", "notes", "table")], list(columns = summary_columns(summary)))
}

selected <- function(summary, select) {
  root <- outline(summary)
  if (is.function(select)) select <- select(root, summary)
  if (!is.null(select)) root$parts <- root$parts[match_columns(select, names(root$parts))]
  root
}

# Runs the engine. It returns its one result, or passes each chunk to `receive`. If it
# `finishes`, it gives most vectors their attributes, so that they can no longer be cut or joined.
run_read <- function(file, options, select, receive = NULL, finishes = FALSE) {
  choose <- if (!is.null(select)) function(summary) as.list(leaf_numbers(selected(summary, select)))
  with_source(file, function(path) {
    with_progress("Reading", function(progress) {
      call_core("read_table", list(
        path = path_bytes(path), options = options, dress = dress, choose = choose,
        receive = receive, finishes = finishes, progress = progress
      ))
    })
  })
}

# A result of the engine as a tree, with what it takes to assemble it.
as_tree <- function(result, summary, select) {
  root <- selected(summary, select)
  values <- vector("list", length(summary$names))
  values[if (is.null(select)) summary$positions > 0L else leaf_numbers(root)] <- result$values
  rows <- result$rows$count
  list(
    tree = fill_outline(root, values, summary$specs), rows = rows, about = summary$about,
    partial = !is.null(summary$about$rows) && rows != summary$about$rows
  )
}

read_tree <- function(file, options, select, finishes = FALSE) {
  result <- run_read(file, options, select, finishes = finishes)
  as_tree(result, result$summary, select)
}

as_result <- function(found, echo.notes) {
  if (found$about$version == 1 && has_package("data.table")) {
    found$tree$spec$class <- c("data.table", "data.frame")
  }
  load_packages(found$about$classes)
  table <- assemble_table(found$tree, found$rows, found$about$notes, found$partial)
  if (echo.notes) show_notes(found$about$notes)
  table
}
