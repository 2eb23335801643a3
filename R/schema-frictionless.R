# The descriptor of `schema_rcsv(to = "frictionless")`.

# Text as the file has it.
guarded <- function(text, part) if (part$spreadsheet) sub("^('*[-=+@\t\r])", "'\\1", text) else text

tagged_spellings <- sprintf("NA(%s)", c(letters, LETTERS, 0:9))

frictionless_profile <- function(name) {
  sprintf("https://datapackage.org/profiles/2.0/%s.json", name)
}

frictionless_field <- function(column, name, part) {
  counting <- function(what) list(type = "number", description = what)
  labelled <- function(code) list(value = code, label = column$levels[code])
  form <- cell_form(column)
  field <- switch(form,
    logical = list(type = "boolean"),
    letters = list(type = "boolean", trueValues = list("T"), falseValues = list("F")),
    bits = list(type = "boolean"),
    integer = ,
    integer64 = list(type = "integer"),
    double = list(type = "number"),
    tagged = list(type = "number", missingValues = as.list(c(part$na, tagged_spellings))),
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
    time_days = ,
    span_days = counting("Fractions of a day."),
    list(type = form)
  )
  if (field$type == "number" && part$dec != ".") field$decimalChar <- part$dec
  if (startsWith(form, "factor")) field$categoriesOrdered <- "ordered" %in% column[["class"]]
  c(list(name = guarded(name, part), title = column[["label"]]), field)
}

frictionless_resource <- function(part, name) {
  list(
    `$schema` = frictionless_profile("dataresource"),
    name = name, type = "table", path = basename(part$path), format = "csv", mediatype = "text/csv",
    encoding = "utf-8", compression = if (part$gzip) "gz",
    dialect = list(
      `$schema` = frictionless_profile("tabledialect"),
      headerRows = list(part$lines_above + 1), delimiter = part$sep, lineTerminator = part$eol,
      skipInitialSpace = FALSE
    ),
    schema = list(
      `$schema` = frictionless_profile("tableschema"),
      fields = Map(frictionless_field, part$columns, part$file_names, MoreArgs = list(part)),
      missingValues = as.list(part$na),
      primaryKey = if (length(part$key)) as.list(guarded(part$key, part))
    )
  )
}

frictionless_descriptor <- function(parts) {
  stems <- file_stem(vapply(parts, `[[`, "", "path"))
  names <- distinct_names(gsub("[^a-z0-9._-]", "-", tolower(stems), perl = TRUE))
  resources <- Map(frictionless_resource, parts, names)
  package <- list(`$schema` = frictionless_profile("datapackage"), resources = resources)
  encode_json(if (length(parts) == 1L) resources[[1L]] else package, is_document = TRUE)
}
