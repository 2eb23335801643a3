# The packages that reading may load. A file cannot name any other.

# Without these, their classes would not print and subset properly.
class_packages <- c(
  data.table = "data.table", IDate = "data.table", ITime = "data.table",
  times = "chron", integer64 = "bit64", hms = "hms", units = "units", zoo = "zoo", xts = "xts",
  tbl_df = "tibble", grouped_df = "dplyr", rowwise_df = "dplyr", vctrs_vctr = "vctrs",
  haven_labelled = "haven", Period = "lubridate", Interval = "lubridate", Duration = "lubridate",
  nanotime = "nanotime", nanoduration = "nanotime", nanoperiod = "nanotime", nanoival = "nanotime",
  sf = "sf", sfc = "sf"
)

has_package <- function(package) {
  isNamespaceLoaded(package) || requireNamespace(package, quietly = TRUE)
}

# The binding calls this for each class that it meets.
load_packages <- function(classes) {
  for (package in class_packages[names(class_packages) %in% classes]) has_package(package)
}

# The binding calls this for the package of an S4 class, which R would load.
is_allowed_package <- function(package) {
  package %in% c(".GlobalEnv", class_packages, loadedNamespaces())
}
