# Methods by which `rio::import()` and `rio::export()` take `.rcsv` files, once rcsv is loaded.

# rio puts a class of its own before those of the path or connection.
without_rio_class <- function(file) {
  oldClass(file) <- if (is_connection(file)) class(file)[-1L]
  file
}

# nolint start: object_name_linter. rio chooses these names.

#' @exportS3Method rio::.import
.import.rio_rcsv <- function(file, which = NULL, ...) read_rcsv(without_rio_class(file), ...)

# From version 1.0 on, rio gives this class to every file whose ending it does not know.
#' @exportS3Method rio::.import
.import.rio_NA <- function(file, ...) {
  if (tolower(tools::file_ext(file)) == "rcsv") .import.rio_rcsv(file, ...) else NextMethod()
}

#' @exportS3Method rio::.export
.export.rio_rcsv <- function(file, x, ...) write_rcsv(x, without_rio_class(file), ...)

# nolint end
