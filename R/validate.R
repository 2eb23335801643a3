#' List all problems of an rcsv file
#'
#' Where [read_rcsv()] stops at the first error, this goes on. It also lists what reading only
#' warns of: columns that differ from the header's, values outside a factor's levels, and a wrong
#' number of rows. It keeps none of the file's values, so its memory does not grow with the file.
#'
#' @inheritParams read_rcsv_chunked
#' @param max_problems The most problems to list. A warning says when there are more.
#' @return A data frame with a row for each problem and the columns `line`, `column`, `expected`
#'   and `found`. A clean file gives no rows.
#' @examples
#' file <- tempfile(fileext = ".rcsv")
#' write_rcsv(head(iris), file)
#' writeLines(sub("^4.7,", "four,", readLines(file)), file)
#' validate_rcsv(file)
#' @export
validate_rcsv <- function(file, max_problems = 1000000, ...) {
  most <- check_count(max_problems, 1)
  options <- dots_options(...)
  problems <- with_source(file, function(path) {
    with_progress("Checking", function(progress) {
      request <- list(
        path = path_bytes(path), options = options, most = most + 1, progress = progress
      )
      list2DF(call_core("validate_table", request))
    })
  })
  if (nrow(problems) > most) {
    warn("problems", sprintf("Only %.0f problems are listed. Raise `max_problems`.", most))
    problems <- list2DF(lapply(problems, `[`, seq_len(most)))
  }
  if (all(problems$line <= .Machine$integer.max, na.rm = TRUE)) {
    problems$line <- as.integer(problems$line)
  }
  problems
}
