# YAML through the yaml package, without its surprises: `y`, `no` and `010` stay text where a name
# or a level is meant, doubles keep their digits, and aliases cannot blow up.

max_yaml_bytes <- 2^25
max_yaml_depth <- 100L

# Keys whose scalars are text, however they are spelled.
text_keys <- c(
  "name", "title", "label", "levels", "categories", "format", "missingValues", "trueValues",
  "falseValues", "na.strings", "nullSequence"
)

# Each scalar keeps its text, and notes what YAML would have made of it.
scalar_handlers <- function() {
  types <- c(
    "null", "bool#yes", "bool#no", "int", "int#hex", "int#oct", "int#base60", "float", "float#fix",
    "float#exp", "float#base60"
  )
  handler <- function(type) function(text) structure(text, yaml = type)
  structure(lapply(types, handler), names = types)
}

typed_scalar <- function(x) {
  text <- as.vector(x)
  number <- suppressWarnings(as.numeric(text))
  switch(attr(x, "yaml"),
    null = NULL,
    `bool#yes` = , `bool#no` = if (nchar(text) == 1L) text else attr(x, "yaml") == "bool#yes",
    `int#oct` = , `int#base60` = , `float#base60` = text,
    int = , `int#hex` = {
      is_exact <- isTRUE(abs(number) <= 2^53)
      if (!is_exact) text else if (abs(number) < 2^31) as.integer(number) else number
    },
    # `as.numeric()` is not always exact.
    if (is.na(number)) text else yaml::yaml.load(text)
  )
}

resolve_yaml <- function(x, key = "") {
  if (is.list(x) && !is.object(x)) {
    keys <- names(x)
    inner <- if (is.null(keys)) key else ifelse(keys == "value" & key %in% text_keys, key, keys)
    x <- structure(Map(resolve_yaml, c(x), inner, USE.NAMES = FALSE), names = keys)
    is_scalar <- vapply(x, function(it) is.atomic(it) && length(it) == 1L && !is.object(it), NA)
    is_uniform <- is.null(keys) && all(is_scalar) && length(unique(vapply(x, typeof, ""))) == 1L
    return(if (is_uniform) unlist(x) else x)
  }
  if (is.null(attr(x, "yaml"))) {
    return(x)
  }
  typed <- typed_scalar(x)
  is_code <- key == "categories" && is.integer(typed) && as.character(typed) == x
  if (key %in% text_keys && nzchar(x) && !is_code) as.vector(x) else typed
}

# Handlers that add up each collection's size as it would be with its aliases spelled out.
size_handlers <- function(most, state) {
  measure <- function(x) {
    sizes <- vapply(x, function(item) attr(item, "size") %||% c(1, 0), c(0, 0))
    size <- c(1 + sum(sizes[1L, ]), 1 + max(0, sizes[2L, ]))
    state$is_too_large <- state$is_too_large || size[1L] > most || size[2L] > max_yaml_depth
    if (state$is_too_large) list() else structure(x, size = size)
  }
  list(seq = measure, map = measure)
}

# `first_line` is the line of the file on which the YAML starts.
parse_yaml <- function(lines, first_line = 1, handlers = NULL, advice = NULL) {
  need_package("yaml", "CSVY")
  text <- paste0(lines, "\n", collapse = "")
  bytes <- charToRaw(text)
  brackets <- bytes[bytes %in% charToRaw("[]{}")]
  state <- new.env(parent = emptyenv())
  # The parser takes quadratic time over deep brackets, so those are refused unread.
  state$is_too_large <- max(0L, cumsum(ifelse(brackets %in% charToRaw("[{"), 1L, -1L))) > 2000L
  own <- c(scalar_handlers(), size_handlers(length(bytes) + 1e5, state))
  own[names(handlers)] <- lapply(handlers, function(handler) function(x) handler(resolve_yaml(x)))
  parsed <- if (!state$is_too_large) {
    tryCatch(
      suppressWarnings(yaml::yaml.load(text, handlers = own, eval.expr = FALSE)),
      error = identity
    )
  }
  if (state$is_too_large) {
    cause <- "the YAML is nested too deep, or its aliases make it too large."
    abort("header", cause, advice, line = first_line)
  }
  if (inherits(parsed, "error")) yaml_failed(conditionMessage(parsed), first_line, advice)
  resolve_yaml(parsed)
}

yaml_failed <- function(message, first_line, advice) {
  places <- gregexpr("(?<=at line )[0-9]+", message, perl = TRUE)
  lines <- as.numeric(regmatches(message, places)[[1L]]) + first_line - 1
  regmatches(message, places) <- list(sprintf("%.0f", lines))
  line <- c(first_line, lines)[length(lines) + 1L]
  abort("header", "the header is not valid YAML. ", trimws(message), ".", advice, line = line)
}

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
  own <- list(
    logical = function(x) verbatim(ifelse(is.na(x), ".na", ifelse(x, "true", "false"))),
    numeric = if (!"precision" %in% ...names()) yaml_doubles,
    character = yaml_strings
  )
  own[names(handlers)] <- handlers
  text <- yaml::as.yaml(x, handlers = drop_null(own), ...)
  Encoding(text) <- "UTF-8"
  text
}

yaml_types <- c("logical", "integer", "double", "character")

# Which attributes can stand under keys of their own.
are_plain_keys <- function(own, reserved) {
  !names(own) %in% reserved & as.logical(Map(survives_yaml, names(own), own))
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
