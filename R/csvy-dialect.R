# Turns CSVY metadata, in any of its shapes, into the engine's options.

# Attributes that R treats specially.
special_attributes <- c(
  "class", "names", "dim", "dimnames", "row.names", "levels", "tsp", "comment", ""
)
dialect_keys <- c(
  "sep", "delimiter", "dec", "decimal", "quote", "quoteChar", "header", "na.strings"
)
reserved_table_keys <- c(
  special_attributes, dialect_keys,
  "fields", "schema", "resources", "dialect", "missingValues", "rcsv"
)

as_keys <- function(x) if (is.list(x) && !is.null(names(x))) x else list()

# The resource that describes `file`: the one with its name, or else the first.
locate_resource <- function(metadata, file) {
  resources <- metadata[["resources"]]
  if (!is.list(resources) || !length(resources) || !is.null(names(resources))) {
    return(as_keys(resources))
  }
  resources <- lapply(resources, as_keys)
  paths <- vapply(resources, function(it) basename(text_of(it[["path"]]) %||% ""), "")
  resources[[if (is_string(file)) match(basename(file), paths, nomatch = 1L) else 1L]]
}

locate_schema <- function(metadata, file) {
  resource <- locate_resource(metadata, file)
  places <- list(metadata, as_keys(metadata[["schema"]]), resource, as_keys(resource[["schema"]]))
  schema <- Find(function(place) !is.null(place[["fields"]]), places) %||% list()
  fields <- as.list(schema[["fields"]])
  # Fields may be keyed by name, or be bare names.
  fields <- Map(function(field, key) {
    if (!is.list(field)) field <- if (nzchar(key)) list(type = field) else list(name = field)
    if (is.null(field[["name"]]) && nzchar(key)) field$name <- key
    field
  }, fields, names(fields) %||% character(length(fields)), USE.NAMES = FALSE)
  dialect <- as_keys(metadata[["dialect"]] %||% resource[["dialect"]])
  list(
    fields = fields, missing = schema[["missingValues"]] %||% metadata[["missingValues"]],
    dialect = c(metadata[names(metadata) %in% dialect_keys], dialect, as_keys(dialect[["csv"]])),
    encoding = text_of(resource[["encoding"]] %||% metadata[["encoding"]])
  )
}

usual_sep <- function(file) {
  if (is_string(file) && grepl("[.]tsvy?([.]gz)?$", file, ignore.case = TRUE)) "\t" else ","
}

check_dialect <- function(dialect) {
  unsupported <- c(
    headerRows = !identical(texts_of(dialect[["headerRows"]] %||% "1"), "1"),
    commentRows = length(dialect[["commentRows"]]) > 0L
  )
  if (any(unsupported)) {
    abort("header", "the dialect's ", listed(names(which(unsupported))), " cannot be followed.")
  }
}

foreign_dialect <- function(dialect, dots) {
  check_dialect(dialect)
  key <- function(...) text_of(Find(length, dialect[c(...)]))
  sep <- dots[["sep"]] %||% key("sep", "delimiter") %||% ""
  # Some versions of csvy declare a backslash, and an escaped line end, but double their quotes.
  is_false_escape <- identical(key("lineTerminator"), "\\n")
  list(
    sep = switch(sep, auto = "", `\\t` = "\t", sep),
    quote = dots[["quote"]] %||% key("quote", "quoteChar") %||% "\"",
    escape = (if (!is_false_escape) key("escapeChar")) %||% "",
    comment = key("commentChar") %||% "",
    skips_initial_space = is_true(dialect[["skipInitialSpace"]])
  )
}

# The top-level key `rcsv`, which marks the files that this package wrote.
exact_table <- function(metadata) {
  if (is_string(metadata[["rcsv"]])) as_metadata(decode_json(metadata[["rcsv"]]))
}

csvy_columns <- function(schema, is_own, as_factor, dots) {
  lapply(schema$fields, function(field) {
    name <- field_name(field)
    spelling <- field_spelling(field, if (!is_own) schema$missing)
    if (!is.null(spelling[["missing"]])) {
      spelling$missing <- c(spelling$missing, texts_of(schema$dialect[["nullSequence"]]))
    }
    spelling[c(if (!is.null(dots[["na"]])) "missing", if (!is.null(dots[["dec"]])) "dec")] <- NULL
    spec <- field_spec(field, as_factor)
    spec[c("name", "spelling")] <- list(name, spelling)
    spec
  })
}

# `header` says where the body lies, and `dots` are the caller's overrides.
csvy_options <- function(metadata, header, file, as_factor, dots) {
  schema <- locate_schema(metadata, file)
  dialect <- schema$dialect
  exact <- exact_table(metadata)
  markers <- dots[["na"]] %||% texts_of(dialect[["na.strings"]] %||% schema$missing) %||%
    c("", if (!length(metadata)) "NA", texts_of(dialect[["nullSequence"]]))
  has_names <- dots[["header"]] %||% !is_false(dialect[["header"]])
  described <- list(
    schema = list(
      rows = exact[["rows"]], table = exact[["table"]],
      dialect = list(sep = usual_sep(file), na = if ("" %in% markers) "" else "NA"),
      columns = csvy_columns(schema, !is.null(exact), as_factor, dots)
    ),
    start = header$body %||% list(offset = 0, line = 1), end = header$end,
    dialect = foreign_dialect(dialect, dots), has_names = has_names,
    sniffs = is.null(dots[["sep"]]) && has_names && length(schema$fields) > 1L,
    declares_dec = is.null(dots[["dec"]])
  )
  is_utf8 <- !is.null(exact) || grepl("^utf-?8", schema$encoding %||% "utf8", ignore.case = TRUE)
  declared_encoding <- if (!is_utf8) schema$encoding
  declared_dec <- text_of(dialect[["dec"]] %||% dialect[["decimal"]]) %||% if (!is.null(exact)) "."
  c(list(described = described, first = dots[["nrows"]]), read_options(
    encoding = dots[["encoding"]] %||% header$encoding %||% declared_encoding,
    dec = dots[["dec"]] %||% declared_dec,
    na = markers, date_format = dots[["date_format"]], threads = dots[["threads"]]
  ))
}
