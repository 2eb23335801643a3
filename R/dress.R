# Puts attributes from a file on a value. They are not trusted: none may contradict the value, or
# make R load a package that the file names.

# The only packages that reading loads, so that their classes print and subset properly.
class_packages <- c(
  data.table = "data.table", IDate = "data.table", ITime = "data.table",
  times = "chron", integer64 = "bit64", hms = "hms", units = "units", zoo = "zoo",
  tbl_df = "tibble", grouped_df = "dplyr", rowwise_df = "dplyr", vctrs_vctr = "vctrs",
  haven_labelled = "haven", Period = "lubridate", Interval = "lubridate", Duration = "lubridate",
  nanotime = "nanotime", nanoduration = "nanotime", nanoperiod = "nanotime", nanoival = "nanotime"
)

has_package <- function(package) {
  isNamespaceLoaded(package) || requireNamespace(package, quietly = TRUE)
}

load_packages <- function(classes) {
  for (package in class_packages[names(class_packages) %in% classes]) has_package(package)
}

contradiction <- function(..., column = NULL) {
  abort("header", "the header contradicts the data: ", ..., column = column)
}

# R loads the package of an S4 object's class as soon as anything looks at the object.
is_known_s4 <- function(class) {
  package <- attr(class, "package", exact = TRUE)
  is_known <- is.null(package) || (is_bare_string(package) && nzchar(package) &&
    (package == ".GlobalEnv" || isNamespaceLoaded(package) || package %in% class_packages))
  if (!is_known) {
    warn(
      "s4", "The S4 class ", listed(as.vector(class)), " belongs to a package that is not loaded, ",
      "so its values are not marked as S4. Load the package and read again."
    )
  }
  is_known
}

check_codes <- function(x, levels, column) {
  is_valid <- is.integer(x) && is.character(levels) &&
    min(1L, x, na.rm = TRUE) >= 1L && max(0L, x, na.rm = TRUE) <= length(levels)
  if (!is_valid) contradiction("a factor has codes outside its levels.", column = column)
}

# `x` must be new and bare, since it is changed in place.
set_attributes <- function(x, own, s4, column = NULL) {
  class <- own[["class"]]
  if (!is.null(class) && !is.character(class)) {
    contradiction("a class is not text.", column = column)
  }
  load_packages(class)
  # R checks other attributes against the dimensions, and a class against them all.
  if (!is.null(own[["dim"]])) own <- c(own["dim"], own[names(own) != "dim"])
  if (!is.null(class)) own <- c(own[names(own) != "class"], own["class"])
  withCallingHandlers(
    call_core("set_attributes", list(x = x, attributes = own)),
    error = function(error) contradiction(conditionMessage(error), ".", column = column)
  )
  if (s4 && is_known_s4(class)) asS4(x, complete = FALSE) else x
}

# The engine calls this too, for the values inside attributes and list cells.
dress <- function(x, own, s4, column = NULL) {
  class <- if (is.character(own[["class"]])) as.vector(own[["class"]])
  if ("factor" %in% class) check_codes(x, own[["levels"]], column)
  if (is.call(x) && "formula" %in% class) own[[".Environment"]] <- globalenv()
  if (!any(c("data.frame", "data.table") %in% class)) {
    return(set_attributes(x, own, s4, column))
  }
  check_frame(x, own[["row.names"]])
  x <- set_attributes(x, own, s4, column)
  if ("data.table" %in% class) with_spare_columns(x) else x
}

check_frame <- function(x, row_names) {
  has_rows <- function(column) {
    is_record <- is.list(column) && is.object(column) && is.null(attr(column, "dim", exact = TRUE))
    (is_record && !is.data.frame(column)) || count_rows(column) == length(row_names)
  }
  if (!is.list(x) || anyNA(row_names) || !all(vapply(x, has_rows, NA))) {
    contradiction("a data frame's columns are not all as long as its row names.")
  }
}
