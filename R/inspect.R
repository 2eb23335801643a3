#' Look at an rcsv file without reading it all
#'
#' These read only the header and, for `glimpse_rcsv()` and `head_rcsv()`, the first rows, so their
#' cost does not grow with the file. The number of rows is the header's.
#'
#' @inheritParams read_rcsv_chunked
#' @param width The width of the printed lines.
#' @param echo Whether to print.
#' @param n The number of rows.
#' @return
#' * `glimpse_rcsv()`: `list(dim, names, classes, notes)`, invisibly.
#' * `head_rcsv()`: a data frame.
#' * `dim_rcsv()`: `c(rows =, cols =)`.
#' * `names_rcsv()`: the column names.
#' * `classes_rcsv()`: the first class of each column, named by column.
#' @examples
#' file <- tempfile(fileext = ".rcsv")
#' write_rcsv(iris, file)
#' glimpse_rcsv(file)
#' head_rcsv(file, 2)
#' dim_rcsv(file)
#' names_rcsv(file)
#' classes_rcsv(file)
#' @export
glimpse_rcsv <- function(file, width = 80, echo = TRUE, ...) {
  width <- min(check_count(width, 1), 10000)
  options <- dots_options(...)
  about <- with_source(file, function(path) {
    summary <- inspect(path, options, quiet = check_flag(echo))
    root <- empty_tree(summary)
    about <- list(
      dim = table_dim(summary), names = names(root$parts), classes = first_classes(root),
      notes = if (length(summary$about$notes)) summary$about$notes
    )
    if (echo) print_glimpse(file, about, read_head(path, width %/% 3 + 1, FALSE, options), width)
    about
  })
  invisible(about)
}

#' @rdname glimpse_rcsv
#' @export
head_rcsv <- function(file, n = 6, echo.notes = TRUE, ...) {
  read_head(file, check_count(n), check_flag(echo.notes), dots_options(...))
}

#' @rdname glimpse_rcsv
#' @export
dim_rcsv <- function(file, ...) table_dim(inspect(file, dots_options(...)))

#' @rdname glimpse_rcsv
#' @export
names_rcsv <- function(file, ...) names(outline(inspect(file, dots_options(...)))$parts)

#' @rdname glimpse_rcsv
#' @export
classes_rcsv <- function(file, ...) first_classes(empty_tree(inspect(file, dots_options(...))))

# The engine's summary of a file's header and row of names.
inspect <- function(file, options = read_options(), quiet = FALSE) {
  with_source(file, function(path) {
    request <- list(path = path_bytes(path), options = options, dress = dress)
    call_core("inspect_table", request, quiet)
  })
}

read_head <- function(file, n, echo.notes, options) {
  as_result(read_tree(file, c(options, first = n), NULL, finishes = TRUE), echo.notes)
}

table_dim <- function(summary) {
  dim <- c(rows = summary$about$rows %||% NA, cols = length(outline(summary)$parts))
  if (!isTRUE(dim[["rows"]] > .Machine$integer.max)) storage.mode(dim) <- "integer"
  dim
}

# The numbers of the columns that the file has, from left to right.
file_order <- function(summary) match(seq_len(max(0L, summary$positions)), summary$positions)

# The full description of each CSV column.
summary_columns <- function(summary) {
  describe <- function(name, type, spec) spec %||% list(name = name, type = type)
  unname(Map(describe, summary$names, summary$about$types, summary$specs))
}

# The tree of a file, with no rows.
empty_tree <- function(summary) {
  modes <- c(
    string = "character", any = "character", factor = "integer",
    integer64 = "double", date = "double", datetime = "double", time = "double"
  )
  types <- summary$about$types
  values <- lapply(ifelse(types %in% names(modes), modes[types], types), vector)
  fill_outline(outline(summary), unname(values), summary$specs)
}

first_classes <- function(root) {
  first_class <- function(node) {
    if (!is.list(node)) {
      return(class(node))
    }
    if (identical(node$spec[["shape"]], "vector")) {
      return(first_class(node$parts[[1L]]))
    }
    own <- spec_attributes(node$spec)
    plain <- class(node[["value"]] %||% list())
    if (!is.null(own[["dim"]])) plain <- if (length(own[["dim"]]) == 2L) "matrix" else "array"
    as.character(c(as.vector(own[["class"]]), plain)[[1L]])
  }
  vapply(root$parts, first_class, "")
}
