# Turns a data frame into a tree (see tree.R). Nothing here dispatches on a column's class, and no
# plain column is copied.

as_table <- function(x, name) {
  if (is.data.frame(x)) {
    return(x)
  }
  if (!(is.list(x) || is.matrix(x))) refuse(name, "a data frame")
  warn("coerced", "`", name, "` is not a data frame, and was made one.")
  tryCatch(as.data.frame(x, optional = TRUE), error = function(error) refuse(name, "a data frame"))
}

# The number of rows of a column, whatever its class says.
count_rows <- function(x) {
  if (is.data.frame(x)) .row_names_info(x, 2L) else attr(x, "dim", exact = TRUE)[1L] %||% length(x)
}

describe_table <- function(x) {
  root <- describe_record(x, attributes(x), .row_names_info(x, 2L), NULL)
  root$spec$shape <- NULL
  if (identical(root$spec$class, "data.frame")) root$spec$class <- NULL
  if (is.null(names(root$parts))) {
    names(root$parts) <- sprintf("V%d", seq_along(root$parts))
    root$spec$attributes["names"] <- list(NULL)
  }
  root
}

describe <- function(x, rows, label) {
  own <- attributes(x)
  if (!(is.atomic(x) || typeof(x) == "list") || is.null(x)) {
    abort("value", "a column must be a vector or a list, not of type ", typeof(x), ".", column = label)
  }
  if (is.null(own) && is.atomic(x)) {
    return(x)
  }
  if (!is.null(own[["dim"]])) {
    return(describe_matrix(x, own, rows, label))
  }
  if (is_record(x, own, rows)) {
    return(describe_record(x, own, rows, label))
  }
  is_along <- runs_along(x, own, rows)
  leaf <- list(spec = describe_leaf(x, own[!is_along]), value = x)
  if (!any(is_along)) {
    return(leaf)
  }
  new_group(list(shape = "vector"), list(leaf), lapply(own[is_along], describe, rows, label))
}

# The attributes that have one element for each row.
runs_along <- function(x, own, rows) {
  is_slot <- function(value) {
    !is.character(value) && is.atomic(value) && is.null(dim(value)) && length(unclass(value)) == rows
  }
  is_along <- names(own) == "names" | (names(own) == "index" & "zoo" %in% own[["class"]])
  if (isS4(x)) is_along | vapply(own, is_slot, NA) else is_along
}

# Whether a list holds fields, as POSIXlt does, and not one element for each row.
is_record <- function(x, own, rows) {
  class <- own[["class"]]
  if (typeof(x) != "list" || is.null(class)) {
    return(FALSE)
  }
  if (is.data.frame(x) || any(c("POSIXlt", "vctrs_rcrd") %in% class)) {
    return(TRUE)
  }
  counts_itself <- function(name) !is.null(utils::getS3method("length", name, optional = TRUE))
  fields <- unclass(x)
  (length(fields) != rows || any(vapply(class, counts_itself, NA))) &&
    all(vapply(fields, count_rows, 1) == rows)
}

# The keys that columns and groups share. A class with attributes of its own, as in S4, is not plain.
describe_attributes <- function(x, own) {
  class <- own[["class"]]
  is_plain <- is.null(attributes(class)) && !anyNA(class)
  if (is_plain) own[["class"]] <- NULL
  drop_null(list(class = if (is_plain) class, s4 = if (isS4(x)) TRUE, attributes = if (length(own)) own))
}

leaf_type <- function(x, own) {
  class <- c(own[["class"]], own[[".S3Class"]])
  is_number <- typeof(x) %in% c("integer", "double")
  is_clock <- any(c("ITime", "times", "hms") %in% class) && !"dates" %in% class
  types <- c(
    factor = "factor" %in% class && typeof(x) == "integer" && is.character(own[["levels"]]),
    integer64 = "integer64" %in% class && typeof(x) == "double",
    date = is_number && "Date" %in% class,
    datetime = is_number && "POSIXct" %in% class,
    time = is_number && is_clock
  )
  c(names(types)[types], basic_type(x))[1L]
}

describe_leaf <- function(x, own) {
  type <- leaf_type(x, own)
  spec <- list(type = type)
  if (type %in% c("date", "datetime", "time") && typeof(x) == "integer") spec$storage <- "integer"
  if (type == "time" && "times" %in% own[["class"]]) spec$unit <- "days"
  for (key in c(if (type == "datetime") "tzone", "label")) {
    if (is_bare_string(own[[key]])) {
      spec[[key]] <- own[[key]]
      own[[key]] <- NULL
    }
  }
  if (type == "factor") {
    spec$levels <- as.vector(own[["levels"]])
    if (is.null(attributes(own[["levels"]]))) own[["levels"]] <- NULL
  }
  if (identical(own[["class"]], usual_class(type))) own[["class"]] <- NULL
  c(spec, describe_attributes(x, own))
}

# The class of a type whose line of the header names none.
usual_class <- function(type) {
  switch(type,
    factor = "factor",
    integer64 = "integer64",
    date = "Date",
    datetime = c("POSIXct", "POSIXt")
  )
}

# The header holds neither the number of rows nor their names, so that rows can come and go.
describe_matrix <- function(x, own, rows, label) {
  if (own[["dim"]][1L] != rows) {
    abort("value", "it has ", own[["dim"]][1L], " rows, but the table has ", rows, ".", column = label)
  }
  width <- prod(own[["dim"]][-1L])
  dimnames <- own[["dimnames"]]
  along <- list(dimnames = dimnames[[1L]], index = if ("zoo" %in% own[["class"]]) own[["index"]])
  along <- lapply(drop_null(along), describe, rows, label)
  own[["dim"]][1L] <- NA
  if (!is.null(dimnames)) own[["dimnames"]][1L] <- list(NULL)
  own[intersect(c("index", if (length(own[["dim"]]) == 1L) "names"), c(names(along), "names"))] <- NULL

  shown <- own[intersect(c("class", "levels", "tzone"), names(own))]
  spec <- describe_leaf(x, shown)
  spec <- spec[intersect(c("type", "storage", "unit", "tzone", "levels"), names(spec))]
  elements <- x
  attributes(elements) <- NULL
  # A matrix without columns still needs one, to keep its type.
  if (width == 0) elements <- vector(typeof(x), rows)
  parts <- lapply(seq_len(max(width, 1)), function(column) {
    list(spec = spec, value = elements[(column - 1) * rows + seq_len(rows)])
  })
  if (length(dimnames) == 2L && width > 0) names(parts) <- dimnames[[2L]]
  new_group(c(list(shape = "matrix"), describe_attributes(x, own)), parts, along)
}

describe_record <- function(x, own, rows, label) {
  fields <- x
  attributes(fields) <- NULL
  names(fields) <- own[["names"]]
  own[["names"]] <- NULL
  along <- NULL
  if (is.data.frame(x)) {
    if (.row_names_info(x) > 0L && !identical(own[["row.names"]], seq_len(rows))) {
      along <- list(row.names = as.vector(own[["row.names"]]))
    }
    own <- without_row_numbers(own)
  }
  is_clock <- "POSIXlt" %in% own[["class"]]
  if (is_clock) fields <- lapply(fields, function(field) if (length(field) == rows) field else rep_len(field, rows))
  labels <- if (is.null(label)) names(fields) else paste(label, names(fields), sep = ".")
  for (i in which(lengths(lapply(fields, attributes)) > 0L | !vapply(fields, is.atomic, NA))) {
    fields[[i]] <- describe(fields[[i]], rows, labels[i])
  }
  if (is_clock) fields <- collapse_clock(fields)
  new_group(c(list(shape = "record"), describe_attributes(x, own)), fields, along)
}
