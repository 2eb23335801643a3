# The descriptor of `schema_rcsv(to = "frictionless")`.

# Text as the file has it.
guarded <- function(text, part) if (part$spreadsheet) sub("^('*[-=+@\t\r])", "'\\1", text) else text

frictionless_field <- function(column, name, part) {
  counting <- function(what) list(type = "number", description = what)
  labelled <- function(code) list(value = code, label = column$levels[code])
  field <- switch(column$form,
    logical = list(type = "boolean"),
    letters = list(type = "boolean", trueValues = list("T"), falseValues = list("F")),
    bits = list(type = "boolean"),
    integer = ,
    integer64 = list(type = "integer"),
    double = list(type = "number"),
    factor = list(type = "string", categories = as.list(guarded(column$categories, part))),
    factor_codes = ,
    string_codes = {
      list(type = "integer", categories = lapply(which(!is.na(column$levels)), labelled))
    },
    clock = list(type = "datetime"),
    span = list(type = "string", description = "A duration, as hours:minutes:seconds."),
    epoch_days = counting("Days since 1970-01-01."),
    epoch_seconds = counting("Seconds since 1970-01-01T00:00:00Z."),
    time_seconds = ,
    span_seconds = counting("Seconds."),
    time_days = counting("Fractions of a day."),
    list(type = column$form)
  )
  if (field$type == "number" && part$dec != ".") field$decimalChar <- part$dec
  if (column$type == "factor") field$categoriesOrdered <- "ordered" %in% column[["class"]]
  c(list(name = guarded(name, part), title = column[["label"]]), field)
}

frictionless_resource <- function(part, name) {
  list(
    name = name, type = "table", path = basename(part$path), format = "csv", mediatype = "text/csv",
    encoding = if (part$spreadsheet) "utf-8-sig" else "utf-8", compression = if (part$gzip) "gz",
    dialect = list(
      headerRows = list(part$lines_above + 1),
      csv = list(delimiter = part$sep, skipInitialSpace = FALSE)
    ),
    schema = list(
      fields = Map(frictionless_field, part$columns, part$own_names, list(part)),
      missingValues = list(part$na)
    )
  )
}

frictionless_descriptor <- function(parts) {
  stems <- file_stem(vapply(parts, `[[`, "", "path"))
  names <- distinct_names(gsub("[^a-z0-9._-]", "-", tolower(stems), perl = TRUE))
  resources <- Map(frictionless_resource, parts, names)
  descriptor <- if (length(parts) == 1L) resources[[1L]] else list(resources = resources)
  encode_json(descriptor, is_document = TRUE)
}
