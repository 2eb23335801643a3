csvy_written <- function(x, ..., file = scratch(".csvy")) {
  write_csvy(x, file, ...)
  file
}

# A CSVY file with this YAML above these lines.
csvy_of <- function(yaml, ..., mark = "") {
  file_of(c(paste0(mark, c("---", yaml, "---")), ...), file = scratch(".csvy"))
}

# The column that a field, given in YAML's flow style, makes of these cells.
read_field <- function(keys, ...) {
  yaml <- c("dialect: {delimiter: ';'}", sprintf("fields: [{name: x, %s}, {name: id}]", keys))
  read_csvy(csvy_of(yaml, "x;id", paste0(c(...), ";1")))$x
}

unnamed <- function(x) {
  if (inherits(x, "data.table")) {
    return(data.table::setattr(data.table::setattr(x, "profile", NULL), "name", NULL))
  }
  attr(x, "profile") <- NULL
  attr(x, "name") <- NULL
  x
}

in_encoding <- function(lines, encoding) {
  file_of(iconv(paste0(lines, "\n", collapse = ""), "UTF-8", encoding, toRaw = TRUE)[[1L]])
}

in_folder <- function(folder, name, ...) {
  path <- file.path(folder, name)
  dir.create(dirname(path), showWarnings = FALSE, recursive = TRUE)
  file_of(c(...), file = path)
}

by_fwrite <- function(x, ...) {
  needs("data.table")
  data.table::fwrite(x, file <- scratch(".csv"), yaml = TRUE, ...)
  file
}

zipped <- function(files) {
  skip_if_not(nzchar(Sys.which("zip")))
  archive <- scratch(".zip")
  utils::zip(archive, files, flags = "-jq", zip = "zip")
  archive
}
