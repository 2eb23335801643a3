# A field of Table Schema as the description of a column.

#' The R class of each CSVY type
#'
#' As in the csvy package, a factor is read as text, and gets its levels afterwards.
#'
#' @format A named character vector.
#' @examples
#' colclass_dict[["number"]]
#' @export
colclass_dict <- c(
  string = "character", integer = "integer", number = "numeric", factor = "character",
  date = "Date", datetime = "POSIXct", boolean = "logical"
)

# Attributes that R treats specially.
special_attributes <- c(
  "class", "names", "dim", "dimnames", "row.names", "levels", "tsp", "comment", ""
)

# Keys that say how to read a field, and so do not become attributes.
reserved_field_keys <- c(
  special_attributes, "name", "type", "title", "label", "tzone", "categories", "categoriesOrdered",
  "missingValues", "trueValues", "falseValues", "decimalChar", "groupChar", "bareNumber", "rcsv"
)

# Keys by which other conventions say how to read a field. They are only kept as attributes.
unfollowed_field_keys <- c(
  "na", "na.strings", "null", "missingValue", "missing_value", "_FillValue", "dec", "decimal",
  "thousands", "scale_factor", "add_offset", "datatype"
)

# Types of Table Schema that R has no class for.
text_types <- c(
  "any", "array", "duration", "geojson", "geopoint", "list", "object", "str", "text", "yearmonth"
)

temporal_types <- c("date", "datetime", "time")

# The texts under a key, each given bare or as the `value` of an object.
texts_of <- function(x, part = "value") {
  one <- function(item) {
    if (is.list(item)) item <- item[[part]] %||% item[["value"]]
    is_scalar <- is.null(item) || (is.atomic(item) && length(item) <= 1L)
    if (!is_scalar) abort("header", "a list of values holds something else.")
    if (is.null(item)) "" else as.character(item)
  }
  if (is.character(x)) as.vector(x) else if (!is.null(x)) vapply(x, one, "", USE.NAMES = FALSE)
}

text_of <- function(x) {
  if (!length(x)) {
    return(NULL)
  }
  text <- texts_of(x)[[1L]]
  if (is.na(text)) "NA" else text
}

is_true <- function(x) length(x) > 0L && tolower(text_of(x)) %in% c("true", "yes", "y")

is_false <- function(x) length(x) > 0L && tolower(text_of(x)) %in% c("false", "no", "n")

field_name <- function(field) {
  name <- if (is.list(field)) text_of(field[["name"]])
  if (is.null(name)) abort("header", "a field has no name.")
  name
}

# Without a type, a pattern such as `%d/%m/%Y` still shows a date.
field_type <- function(field) {
  type <- text_of(field[["type"]] %||% field[["class"]])
  if (is.null(type) && has_date_pattern(field)) {
    type <- if (grepl("%[HIT]", field[["format"]])) "datetime" else "date"
  }
  type
}

has_date_pattern <- function(field) is_string(field[["format"]]) && grepl("%[Yy]", field$format)

# What the type of a field is read as, or NULL if it is not known.
field_type_spec <- function(type) {
  if (is.null(type)) {
    list(type = "any")
  } else if (tolower(type) %in% text_types) {
    list(type = "string")
  } else if (tolower(type) == "ordered") {
    list(type = "factor")
  } else {
    type_spec(type)
  }
}

# A field's `format` as a pattern for `strptime()`: NULL if it needs none, NA if it is not known.
time_pattern <- function(format) {
  format <- sub("^fmt:", "", format)
  if (!length(format) || tolower(format) %in% c("default", "any", "iso8601", "iso 8601", "")) {
    return(NULL)
  }
  if (grepl("%", format, fixed = TRUE)) {
    return(format)
  }
  # Patterns such as dd/MM/yyyy, in which `mm` is the month unless it stands beside a colon.
  codes <- c(
    `(?<=:)mm|mm(?=:)` = "%M", hh = "%H", ss = "%S", yyyy = "%Y", yy = "%y", mm = "%m", dd = "%d"
  )
  parts <- "^(yyyy|yy|dd|mm(?!m)|hh(?=:)|ss|[-/.: T])+$"
  if (!grepl(parts, format, ignore.case = TRUE, perl = TRUE)) {
    return(NA_character_)
  }
  for (code in names(codes)) {
    format <- sub(paste0("(?<!%)(", code, ")"), codes[[code]], format, TRUE, perl = TRUE)
  }
  format
}

field_spelling <- function(field, type, missing) {
  spelling <- list(widens = TRUE)
  spelling$missing <- texts_of(field[["missingValues"]] %||% missing)
  spelling$truths <- texts_of(field[["trueValues"]])
  spelling$falsehoods <- texts_of(field[["falseValues"]])
  spelling$dec <- text_of(field[["decimalChar"]])
  spelling$group <- text_of(field[["groupChar"]])
  if (is_false(field[["bareNumber"]])) spelling$has_affixes <- TRUE
  if (type %in% temporal_types || has_date_pattern(field)) {
    pattern <- time_pattern(text_of(field[["format"]]))
    if (!anyNA(pattern)) spelling$format <- pattern
  }
  spelling
}

# A field's keys as attributes. `labels` become the named vector that haven has.
field_attributes <- function(field, type) {
  reserved <- c(reserved_field_keys, if (type %in% temporal_types) "format")
  attributes <- field[!names(field) %in% reserved]
  if (!length(attributes)) {
    return(NULL)
  }
  labels <- attributes[["labels"]]
  if (is.list(labels) && all(lengths(labels) == 1L)) attributes[["labels"]] <- unlist(labels)
  drop_null(attributes)
}

# What the plain keys of a field say. Unless `as_factor`, its levels are passed over.
plain_spec <- function(field, as_factor = TRUE) {
  type <- field_type(field)
  spec <- field_type_spec(type) %||% list(type = "string")
  levels <- texts_of(field[["levels"]] %||% field[["categories"]])
  if (!as_factor) {
    if (spec$type == "factor") spec <- list(type = "string")
  } else if (!is.null(levels) && spec$type %in% c("string", "factor", "integer", "double", "any")) {
    spec <- list(type = "factor", levels = unique(levels))
    is_ordered <- is_true(field[["categoriesOrdered"]]) || identical(tolower(type), "ordered")
    if (is_ordered) spec$class <- c("ordered", "factor")
  }
  if (spec$type == "datetime") {
    zone <- field[["tzone"]] %||% field[["tz"]] %||% field[["timezone"]]
    spec$tzone <- text_of(zone) %||% spec$tzone
  }
  spec$label <- text_of(field[["title"]] %||% field[["label"]])
  attributes <- field_attributes(field, spec$type)
  if (length(attributes)) spec$attributes[names(attributes)] <- attributes
  spec
}

# The key `rcsv` has the whole description of a column that the plain keys do not hold, but for
# its label and its levels, which people may want to edit.
field_spec <- function(field, as_factor) {
  if (!is_string(field[["rcsv"]])) {
    return(plain_spec(field, as_factor))
  }
  spec <- as_metadata(decode_json(field[["rcsv"]]))
  if (!is_string(spec[["type"]])) abort("header", "a field's key `rcsv` gives no type.")
  spec$label <- text_of(field[["title"]])
  if (spec[["type"]] == "factor") {
    spec$levels <- spec[["levels"]] %||% texts_of(field[["levels"]]) %||% character()
  }
  # Dates and times are declared as text when some of them had to be written as plain numbers.
  if (spec[["type"]] %in% temporal_types && identical(field[["type"]], "string")) {
    spec$strict <- FALSE
  }
  spec
}

no_order <- "the header gives no order of levels, so the result has none."

# What another program's field asks for and does not get, as ends of a sentence about columns.
field_shortfalls <- function(field, spec, as_factor) {
  type <- field_type(field)
  unfollowed <- unfollowed_field_keys[unfollowed_field_keys %in% names(field)]
  format <- if (spec$type %in% temporal_types) text_of(field[["format"]])
  is_ordered <- identical(tolower(type), "ordered") || is_true(field[["categoriesOrdered"]])
  c(
    if (is.null(field_type_spec(type))) {
      paste("the type", quoted(type), "is not known, so the cells were read as text.")
    },
    if (as_factor && is_ordered && is.null(spec[["levels"]])) no_order,
    if (anyNA(time_pattern(format))) {
      paste("the format", quoted(format), "is not known, and was not followed.")
    },
    if (length(unfollowed)) paste("the key", listed(unfollowed), "was not followed.")
  )
}

# Gives one warning for each shortfall, which names all its columns.
warn_of_shortfalls <- function(shortfalls, names) {
  columns <- split(rep(as.character(names), lengths(shortfalls)), as.character(unlist(shortfalls)))
  for (text in names(columns)) {
    noun <- if (length(columns[[text]]) > 1L) "Columns " else "Column "
    warn("metadata", noun, listed(columns[[text]]), ": ", text)
  }
}

# The labels of a field's categories, which take the place of the values in the cells.
category_labels <- function(field) {
  categories <- field[["categories"]]
  if (is.list(categories) && is.null(field[["levels"]])) {
    texts_of(categories, "label")[!duplicated(texts_of(categories))]
  }
}
