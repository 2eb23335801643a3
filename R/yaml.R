# Reads YAML through the yaml package, without its surprises: `y`, `no` and `010` stay text where a
# name or a level is meant, and aliases cannot blow up.

max_yaml_bytes <- 2^25
max_yaml_depth <- 100L

# Keys whose scalars are text, however they are spelled.
text_keys <- c(
  "name", "title", "label", "levels", "categories", "format", "missingValues", "trueValues",
  "falseValues", "na.strings", "nullSequence"
)

# Each scalar keeps its text, and notes what YAML would have made of it.
scalar_handlers <- local({
  types <- c(
    "null", "bool#yes", "bool#no", "int", "int#hex", "int#oct", "int#base60", "float", "float#fix",
    "float#exp", "float#base60"
  )
  handler <- function(type) function(text) `attr<-`(text, "yaml", type)
  structure(lapply(types, handler), names = types)
})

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

# Gives each scalar its type, and makes a vector of each sequence of scalars of one type.
resolve_yaml <- function(x, key = "", depth = 0L) {
  if (!is.list(x) || is.object(x)) {
    return(if (is.null(attr(x, "yaml"))) x else resolve_scalar(x, key))
  }
  if (depth >= max_yaml_depth) abort("header", "the metadata is nested too deep.")
  keys <- names(x)
  attributes(x) <- NULL
  for (i in seq_along(x)) {
    is_inherited <- is.null(keys) || (keys[[i]] == "value" && key %in% text_keys)
    x[i] <- list(resolve_yaml(x[[i]], if (is_inherited) key else keys[[i]], depth + 1L))
  }
  names(x) <- keys
  if (is.null(keys) && are_like_scalars(x)) unlist(x) else x
}

resolve_scalar <- function(x, key) {
  typed <- typed_scalar(x)
  is_code <- key == "categories" && is.integer(typed) && as.character(typed) == x
  if (key %in% text_keys && nzchar(x) && !is_code) as.vector(x) else typed
}

are_like_scalars <- function(x) {
  is_scalar <- function(item) is.atomic(item) && !is.object(item)
  all(lengths(x) == 1L) && all(vapply(x, is_scalar, NA)) &&
    length(unique(vapply(x, typeof, ""))) == 1L
}

join_lists <- function(lists) do.call(c, unname(lists))

# Handlers that add up each collection's size as it would be with its aliases spelled out.
size_handlers <- function(text, state) {
  most <- nchar(text, "bytes") + 1e5
  measure <- function(x) {
    if (!is.list(x)) {
      return(x)
    }
    size <- 1 + sum(vapply(x, function(item) attr(item, "size") %||% 1, 1))
    if (size > most) state$is_too_large <- TRUE
    if (size > most) list() else structure(x, size = size)
  }
  tags <- regmatches(text, gregexpr("(?<=!)[^!\\s,]+", text, perl = TRUE))[[1L]]
  types <- unique(c("seq", "map", tags))
  handlers <- structure(rep(list(measure), length(types)), names = types)
  handlers$omap <- function(x) measure(if (is.list(x)) join_lists(x) else x)
  handlers
}

# The yaml package takes quadratic time over a long sequence of mappings. This rewrites the
# longest list of fields as a sequence of short ones, tagged `!batches`, or else gives NULL.
in_batches <- function(lines) {
  starts <- grep("^ *- [{]?(name|type):", lines, perl = TRUE)
  if (length(starts) < 200L) {
    return(NULL)
  }
  is_blank <- grepl("^ *(#|$)", lines, perl = TRUE)
  indents <- regexpr("[^ ]", lines, perl = TRUE)
  is_item <- substr(lines, indents, indents + 1L) == "- "
  best <- integer()
  for (key in grep("^[ -]*(fields|datatype): *$", lines, perl = TRUE)) {
    if (!(key + 1L) %in% starts) next
    indent <- indents[[key + 1L]]
    is_outside <- !is_blank & (indents < indent | (indents == indent & !is_item))
    end <- match(TRUE, is_outside & seq_along(lines) > key, nomatch = length(lines) + 1L)
    if (end - key - 1L > length(best)) best <- seq(key + 1L, end - 1L)
  }
  if (!length(best)) {
    return(NULL)
  }
  indent <- indents[[best[1L]]]
  items <- intersect(starts[indents[starts] == indent], best)
  firsts <- items[seq(1L, length(items), by = ceiling(sqrt(length(items))))]
  lines[best] <- paste0("  ", lines[best])
  substr(lines[firsts], indent, indent) <- "-"
  lines[best[1L] - 1L] <- paste(lines[best[1L] - 1L], "!batches")
  lines
}

# The parsed lines, or the parser's error. `state` learns what the handlers met.
load_yaml <- function(lines, user_handlers, state) {
  text <- paste0(lines, "\n", collapse = "")
  may_have_aliases <- grepl("&", text, fixed = TRUE) && grepl("*", text, fixed = TRUE)
  handlers <- if (may_have_aliases) size_handlers(text, state) else list(seq = identity)
  handlers[names(scalar_handlers)] <- scalar_handlers
  keep_sequence <- handlers$seq
  handlers$batches <- function(x) {
    state$has_batches <- TRUE
    keep_sequence(join_lists(x))
  }
  handlers[names(user_handlers)] <- lapply(user_handlers, function(handler) {
    function(x) handler(resolve_yaml(x))
  })
  # Without "override", a merged key would beat the mapping's own.
  tryCatch(error = identity, suppressWarnings(
    yaml::yaml.load(text, handlers = handlers, eval.expr = FALSE, merge.precedence = "override")
  ))
}

# The parser takes quadratic time over deep brackets, so those are refused unread.
has_deep_brackets <- function(lines) {
  bytes <- charToRaw(paste(grep("[[{]", lines, value = TRUE, perl = TRUE), collapse = ""))
  opened <- cumsum(bytes == charToRaw("[") | bytes == charToRaw("{"))
  closed <- cumsum(bytes == charToRaw("]") | bytes == charToRaw("}"))
  any(opened - closed > 2000L)
}

# `first_line` is the line of the file on which the YAML starts.
parse_yaml <- function(lines, first_line = 1, handlers = NULL, advice = NULL) {
  need_package("yaml", "CSVY")
  refuse_yaml <- function(cause) abort("header", cause, advice, line = first_line)
  if (has_deep_brackets(lines)) refuse_yaml("the YAML is nested too deep.")
  state <- new.env(parent = emptyenv())
  batched <- if (is.null(handlers)) in_batches(lines)
  parsed <- if (!is.null(batched)) load_yaml(batched, NULL, state)
  # What looked like a list of fields may have been text, and errors must quote the file.
  if (is.null(state$has_batches) || inherits(parsed, "error")) {
    parsed <- load_yaml(lines, handlers, state)
  }
  if (isTRUE(state$is_too_large)) refuse_yaml("the YAML's aliases make it too large.")
  if (inherits(parsed, "error")) yaml_failed(conditionMessage(parsed), first_line, advice)
  resolve_yaml(parsed)
}

yaml_failed <- function(message, first_line, advice) {
  places <- gregexpr("(?<=at line )[0-9]+", message, perl = TRUE)
  lines <- as.numeric(regmatches(message, places)[[1L]]) + first_line - 1
  regmatches(message, places) <- list(sprintf("%.0f", lines))
  line <- if (length(lines)) lines[[length(lines)]] else first_line
  abort("header", "the header is not valid YAML. ", trimws(message), ".", advice, line = line)
}
