#' Read a large rcsv file in chunks
#'
#' Passes a file to `callback` as a series of whole data frames, in memory that does not grow with
#' the file. A first pass checks every cell, so all chunks have the same types and levels, and a
#' broken file gives an error before any chunk is passed.
#'
#' @inheritParams read_rcsv
#' @param file A path, a URL or a connection.
#' @param callback A function of a chunk. If it has a second argument without a default, that gets
#'   the number of the chunk's first row.
#' @param chunk_size The rows in each chunk but the last.
#' @param ... Other arguments of [read_rcsv()], from `like` on.
#' @return A list of what `callback` returned, invisibly. Return `NULL` to keep nothing.
#' @examples
#' file <- tempfile(fileext = ".rcsv")
#' write_rcsv(iris, file)
#' counts <- read_rcsv_chunked(file, function(chunk) table(chunk$Species), chunk_size = 40)
#' Reduce(`+`, counts)
#' @export
read_rcsv_chunked <- function(file, callback, chunk_size = 100000, echo.notes = TRUE,
                              select = NULL, ...) {
  if (!is.function(callback)) refuse("callback", "a function")
  check_flag(echo.notes)
  options <- dots_options(...)
  options$chunk_rows <- min(check_count(chunk_size, 1), .Machine$integer.max)
  second <- as.character(formals(callback)[-1L])[1L]
  takes_position <- identical(second, "") && names(formals(callback))[2L] != "..."

  state <- new.env(parent = emptyenv())
  state$results <- list()
  run_read(file, options, select, function(result) {
    state$summary <- result$summary %||% state$summary
    found <- as_tree(result, state$summary, select)
    chunk <- as_result(found, echo.notes && result$rows$first == 1)
    value <- if (takes_position) callback(chunk, result$rows$first) else callback(chunk)
    state$results[length(state$results) + 1L] <- list(value)
  })
  invisible(state$results)
}
