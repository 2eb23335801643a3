# astropy's ECSV: a YAML header in comment lines, with other keys than CSVY's and no closing fence.

starts_ecsv <- function(lines) isTRUE(grepl("^\"?# ?%ECSV", lines[1L], perl = TRUE))

# As `locate_header()`. `is_all` says that the file has no more lines.
locate_ecsv <- function(lines, is_all) {
  if (!grepl("^# ?%ECSV [0-9.]+ *$", lines[[1L]])) {
    abort("header", "the ECSV header is damaged. A spreadsheet may have saved the file.", line = 1)
  }
  is_body <- grepl("^\\s*[^#\\s]", lines, perl = TRUE)
  body <- match(TRUE, is_body, nomatch = if (is_all) length(lines) + 1L else NA)
  list(first = 1L, last = body - 1L)
}

ecsv_header <- function(found, first, last) {
  lines <- sub("^\\s*# ?", "", found$lines[first:last], perl = TRUE)
  lines[1L] <- ""
  c(new_header(c(lines, "---"), found, first, last), is_ecsv = TRUE)
}

# The type of Table Schema for one of numpy's, or NULL where the cells must tell.
ecsv_type <- function(datatype) {
  if (datatype %in% c("uint64", "float128")) {
    return(NULL)
  }
  switch(sub("[0-9]+(\\[.*)?$", "", datatype),
    bool = "boolean",
    int = , uint = "integer",
    float = "number",
    datetime = if (datatype == "datetime64[D]") "date",
    "string"
  )
}

ecsv_field <- function(column) {
  field <- as_keys(column)
  field$type <- ecsv_type(text_of(field[["datatype"]]) %||% "string")
  field[["datatype"]] <- NULL
  # This format says how astropy prints the values, and not how the file spells them.
  if (!isTRUE(field[["type"]] %in% c("integer", "number", "string"))) field[["format"]] <- NULL
  field
}

# ECSV's keys as CSVY's. Those under `meta` become attributes of the table.
ecsv_as_csvy <- function(metadata) {
  if (!is.list(metadata[["datatype"]])) abort("header", "the ECSV header has no `datatype`.")
  meta <- as_keys(metadata[["meta"]])
  is_masked <- function(column) !is.null(as_keys(as_keys(column)[["mask"]])[["name"]])
  masked <- names(Filter(is_masked, as_keys(meta[["__serialized_columns__"]])))
  shortfall <- "the mask is a column of its own, and was not applied."
  warn_of_shortfalls(as.list(rep(shortfall, length(masked))), masked)
  c(
    meta[!names(meta) %in% reserved_table_keys()],
    list(
      fields = lapply(metadata[["datatype"]], ecsv_field), missingValues = list(""),
      dialect = list(delimiter = text_of(metadata[["delimiter"]]) %||% " ", header = TRUE)
    )
  )
}
