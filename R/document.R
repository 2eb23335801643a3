#' Start the help page of a data set
#'
#' Makes a skeleton from the header of an rcsv or CSVY file: its title, its notes or description,
#' and each column's name, class, label and levels. Text from the file stays text.
#' `vignette("csvy")` has a recipe for keeping a package's data in such a file.
#'
#' @param file An rcsv or CSVY file.
#' @param format `"roxygen"` or `"Rd"`.
#' @param name The name of the data set; by default, that of the file.
#' @return The lines of the skeleton, for [writeLines()].
#' @examples
#' file <- tempfile(fileext = ".rcsv")
#' write_rcsv(iris, file, notes = "Measurements of 150 irises.")
#' writeLines(document_rcsv(file, name = "flowers"))
#' @export
document_rcsv <- function(file, format = "roxygen", name = NULL) {
  check_choice(check_string(format), c("roxygen", "Rd"))
  if (is.null(name)) name <- if (is_connection(file)) "data" else file_stem(check_path(file))
  check_string(name)
  metadata <- read_metadata(file)
  prose <- function(x) if (is.character(x) && length(x)) escape_rd(paste(x, collapse = " "))
  fields <- locate_schema(metadata, file)$fields
  title <- prose(metadata[["title"]]) %||% escape_rd(name)
  description <- prose(metadata[["description"]]) %||% prose(metadata[["notes"]]) %||% title
  rows <- if (is.numeric(metadata[["rows"]])) sprintf("%.0f rows and ", metadata[["rows"]][1L])
  layout <- c(
    paste0("A data frame with ", rows, length(fields), " columns:"),
    "\\describe{", vapply(fields, document_field, ""), "}"
  )
  if (format == "roxygen") {
    # Without `@noMd`, roxygen would run code in backticks.
    body <- gsub("@", "@@", c(title, "", description, "", layout), fixed = TRUE)
    body[5L] <- paste("@format", body[5L])
    return(c(trimws(paste("#'", c(body, "@noMd")), "right"), quoted(name)))
  }
  tag <- function(tag, text) paste0("\\", tag, "{", text, "}")
  c(
    tag("name", escape_rd(make.names(name))), tag("docType", "data"), tag("alias", escape_rd(name)),
    tag("title", title), tag("description", description), "\\format{", layout, "}",
    tag("keyword", "datasets")
  )
}

escape_rd <- function(text) gsub("([\\\\%{}])", "\\\\\\1", gsub("[[:space:][:cntrl:]]+", " ", text))

document_field <- function(field) {
  spec <- field_spec(field, TRUE)
  kind <- switch(spec$type, string = "character", double = "numeric", any = "untyped", spec$type)
  levels <- spec[["levels"]]
  if (length(levels) > 20L) levels <- c(levels[1:20], "...")
  sentences <- c(
    as.vector(spec_attributes(spec)[["class"]])[1L] %||% kind, spec[["label"]],
    text_of(field[["description"]]),
    if (length(levels)) paste("Levels:", toString(levels))
  )
  sentences <- paste0(sub("[.]$", "", sentences), ".", collapse = " ")
  sprintf("  \\item{%s}{%s}", escape_rd(field_name(field)), escape_rd(sentences))
}
