# Table Schema's fields, to and from the description of a column.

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

# Keys that say how to read a field, and so do not become attributes.
reserved_field_keys <- c(
  special_attributes, "name", "type", "title", "label", "tzone", "categories", "categoriesOrdered",
  "missingValues", "trueValues", "falseValues", "decimalChar", "groupChar", "bareNumber", "rcsv"
)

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

text_of <- function(x) if (length(x)) texts_of(x)[1L]

is_true <- function(x) tolower(text_of(x) %||% "") %in% c("true", "yes", "y")

is_false <- function(x) tolower(text_of(x) %||% "") %in% c("false", "no", "n")

field_name <- function(field) {
  name <- if (is.list(field)) text_of(field[["name"]])
  if (is.null(name)) abort("header", "a field has no name.")
  if (is.na(name)) "NA" else name
}

field_spelling <- function(field, missing) {
  format <- sub("^fmt:", "", text_of(field[["format"]]))
  drop_null(list(
    missing = texts_of(field[["missingValues"]] %||% missing),
    truths = texts_of(field[["trueValues"]]), falsehoods = texts_of(field[["falseValues"]]),
    dec = text_of(field[["decimalChar"]]), group = text_of(field[["groupChar"]]),
    dressed = is_false(field[["bareNumber"]]), widens = TRUE,
    format = if (isTRUE(grepl("%", format, fixed = TRUE))) format
  ))
}

# A field's keys as attributes. `labels` become the named vector that haven has.
field_attributes <- function(field, type) {
  reserved <- c(reserved_field_keys, if (type %in% c("date", "datetime", "time")) "format")
  own <- drop_null(field[!names(field) %in% reserved])
  labels <- own[["labels"]]
  if (is.list(labels) && all(lengths(labels) == 1L)) own[["labels"]] <- unlist(labels)
  own
}

# What the plain keys of a field say. Unless `as_factor`, its levels are passed over.
plain_spec <- function(field, as_factor = TRUE) {
  type <- text_of(field[["type"]] %||% field[["class"]])
  spec <- if (is.null(type)) list(type = "any") else type_spec(type) %||% list(type = "string")
  levels <- unique(texts_of(field[["levels"]] %||% field[["categories"]]))
  if (!as_factor) {
    if (spec$type == "factor") spec <- list(type = "string")
  } else if (!is.null(levels) && spec$type %in% c("string", "factor", "integer", "double", "any")) {
    is_ordered <- is_true(field[["categoriesOrdered"]]) || identical(type, "ordered")
    spec <- list(type = "factor", levels = levels)
    if (is_ordered) spec$class <- c("ordered", "factor")
  }
  if (spec$type == "datetime") spec$tzone <- text_of(field[["tzone"]]) %||% spec$tzone
  spec$label <- text_of(field[["title"]] %||% field[["label"]])
  own <- field_attributes(field, spec$type)
  spec$attributes[names(own)] <- own
  if (!length(spec$attributes)) spec$attributes <- NULL
  spec
}

# The key `rcsv` has the whole description of a column that the plain keys do not hold, but for
# its label and its levels, which people may want to edit.
field_spec <- function(field, as_factor) {
  if (!is_string(field[["rcsv"]])) {
    return(plain_spec(field, as_factor))
  }
  spec <- as_metadata(decode_json(field[["rcsv"]]))
  spec$label <- text_of(field[["title"]])
  if (identical(spec[["type"]], "factor")) {
    spec$levels <- spec[["levels"]] %||% texts_of(field[["levels"]]) %||% character()
  }
  spec
}

# Whether all of a column's cells will be text that Table Schema's type allows.
fits_type <- function(spec, x) {
  if (!is.double(x) && !spec$type %in% c("date", "time")) {
    return(TRUE)
  }
  attributes(x) <- NULL
  # The fifth byte of a missing value is where haven puts its tags.
  has_tags <- is.double(x) && anyNA(x) &&
    any(matrix(writeBin(x[is.na(x)], raw(), endian = "little"), 8L)[5L, ] != 0)
  x <- x[!is.na(x) | is.nan(x)]
  # A negative zero and a tiny fraction are written as plain numbers.
  is_within <- function(low, high) {
    isTRUE(all(x >= low & x < high & (1 / x > 0 | x < 0) & (x == 0 | abs(x) >= 0.1)))
  }
  is_clock_share <- function() isTRUE(all(round(x * 86400) / 86400 == x & x >= 0 & x < 1))
  !has_tags && switch(spec$type,
    date = is_within(-719162, 2932897) && all(x == trunc(x)),
    datetime = is_within(-62135510400, 253402214400),
    time = if (is.null(spec[["unit"]])) is_within(0, 86400) else is_clock_share(),
    TRUE
  )
}

schema_type <- function(spec, values) {
  type <- switch(spec$type,
    logical = "boolean", integer = "integer", integer64 = return("integer"), double = "number",
    date = , datetime = , time = spec$type,
    "string"
  )
  if (type == "string" || is.null(values) || fits_type(spec, values)) type else "string"
}

is_named_vector <- function(x) {
  is.atomic(x) && !is.object(x) && !is.null(names(x)) && !anyDuplicated(names(x))
}

# The field for a column. `values` show whether its type can be declared.
as_field <- function(column, values, dec) {
  spec <- column[names(column) != "name"]
  own <- spec[["attributes"]]
  is_plain <- are_plain_keys(own, c(reserved_field_keys, "labels", "format"))
  labels <- own[["labels"]]
  levels <- if (spec$type == "factor") as.list(unique(spec$levels[!is.na(spec$levels)]))
  type <- schema_type(spec, values)
  drop_null(c(
    list(name = column$name, title = spec[["label"]], type = type),
    own[is_plain],
    list(
      labels = if (is_named_vector(labels)) as.list(labels),
      levels = levels, categories = levels,
      categoriesOrdered = if (spec$type == "factor" && "ordered" %in% spec[["class"]]) TRUE,
      tzone = if (nzchar(spec[["tzone"]] %||% "")) spec[["tzone"]],
      decimalChar = if (type == "number" && dec != ".") dec
    )
  ))
}

with_exact_key <- function(field, column) {
  spec <- column[names(column) != "name"]
  plain <- plain_spec(field)
  if (!identical(by_name(plain), by_name(spec), num.eq = FALSE)) {
    spec$label <- NULL
    if (identical(spec[["levels"]], texts_of(field[["levels"]]))) spec$levels <- NULL
    field$rcsv <- encode_json(spec)
  }
  field
}
