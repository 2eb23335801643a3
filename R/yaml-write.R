# Writes YAML that keeps all digits, and that other parsers read as we do.

verbatim <- function(text) structure(text, class = "verbatim")

yaml_doubles <- function(x) {
  text <- character(length(x))
  text[is.finite(x)] <- vapply(x[is.finite(x)], encode_json, "")
  # YAML 1.1 wants a point in a float, and a sign in its exponent.
  text <- sub("e([0-9])", "e+\\1", sub("^(-?[0-9]+)(e|$)", "\\1.0\\2", text))
  text[is.na(x)] <- ifelse(is.nan(x[is.na(x)]), ".nan", ".na.real")
  text[is.infinite(x)] <- ifelse(x[is.infinite(x)] > 0, ".inf", "-.inf")
  verbatim(text)
}

# Other parsers take more kinds of bare text for dates and numbers than R's does.
yaml_strings <- function(x) {
  structure(enc2utf8(x), quoted = if (any(grepl("^[-+.0-9=<]", x))) TRUE)
}

format_yaml <- function(x, handlers = NULL, ...) {
  need_package("yaml", "CSVY")
  all_handlers <- list(
    logical = function(x) verbatim(ifelse(is.na(x), ".na", ifelse(x, "true", "false"))),
    numeric = if (!"precision" %in% ...names()) yaml_doubles,
    character = yaml_strings
  )
  all_handlers[names(handlers)] <- handlers
  text <- yaml::as.yaml(x, handlers = drop_null(all_handlers), ...)
  Encoding(text) <- "UTF-8"
  text
}

yaml_types <- c("logical", "integer", "double", "character")

# Which attributes can stand under keys of their own.
are_plain_keys <- function(attributes, reserved) {
  keys <- names(attributes)
  !keys %in% reserved & as.logical(Map(survives_yaml, keys, attributes))
}

# Whether a value comes back from YAML as it is.
survives_yaml <- function(key, value) {
  is_plain <- function(x) {
    all(names(attributes(x)) == "names") && length(x) && length(x) < 1000L &&
      if (is.list(x)) all(vapply(x, is_plain, NA)) else typeof(x) %in% yaml_types
  }
  entry <- structure(list(value), names = key)
  is_plain(value) && isTRUE(tryCatch(
    identical(parse_yaml(format_yaml(entry)), entry, num.eq = FALSE),
    error = function(error) FALSE
  ))
}
