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
    abort("value", "a column must be a vector or a list, not ", typeof(x), ".", column = label)
  }
  if (!is.null(own[["dim"]])) {
    return(describe_matrix(x, own, rows, label))
  }
  if (is_record(x, own, rows)) {
    return(describe_record(x, own, rows, label))
  }
  is_along <- runs_along(x, own, rows)
  if (!any(is_along)) {
    return(if (is.list(x)) new_leaf(describe_leaf(x), x) else x)
  }
  leaf <- new_leaf(describe_leaf(x, own[!is_along]), x)
  new_group(list(shape = "vector"), list(leaf), lapply(own[is_along], describe, rows, label))
}

# The attributes that have one element for each row.
runs_along <- function(x, own, rows) {
  is_slot <- function(value) {
    is_vector <- !is.character(value) && is.atomic(value) && is.null(dim(value))
    is_vector && length(unclass(value)) == rows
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

# A group's keys. A class with attributes of its own, as in S4, is not plain.
describe_attributes <- function(x, own, shape) {
  spec <- list(shape = shape)
  if (is.null(attributes(own[["class"]])) && !anyNA(own[["class"]])) {
    spec$class <- own[["class"]]
    own[["class"]] <- NULL
  }
  if (isS4(x)) spec$s4 <- TRUE
  if (length(own)) spec$attributes <- own
  spec
}

# A column's line of the header, but for its name.
describe_leaf <- function(x, own = attributes(x)) {
  if (is.null(own) && !isS4(x)) {
    return(list(type = basic_type(x)))
  }
  request <- list(x = x, type = basic_type(x), attributes = own, dress = dress)
  spec <- call_core("describe_column", request)
  spec[names(spec) != "name"]
}

# The header holds neither the number of rows nor their names, so that rows can come and go.
describe_matrix <- function(x, own, rows, label) {
  if (own[["dim"]][1L] != rows) {
    found <- own[["dim"]][1L]
    abort("value", "it has ", found, " rows, but the table has ", rows, ".", column = label)
  }
  width <- prod(own[["dim"]][-1L])
  dimnames <- own[["dimnames"]]
  along <- list(dimnames = dimnames[[1L]], index = if ("zoo" %in% own[["class"]]) own[["index"]])
  along <- lapply(drop_null(along), describe, rows, label)
  own[["dim"]][1L] <- NA
  if (!is.null(dimnames)) own[["dimnames"]][1L] <- list(NULL)
  own[c(intersect("index", names(along)), if (length(own[["dim"]]) == 1L) "names")] <- NULL

  shown <- own[intersect(c("class", "levels", "tzone"), names(own))]
  spec <- describe_leaf(x, shown)
  spec <- spec[intersect(c("type", "storage", "unit", "tzone", "levels"), names(spec))]
  elements <- x
  attributes(elements) <- NULL
  # A matrix without columns still needs one, to keep its type.
  if (width == 0) elements <- vector(typeof(x), rows)
  parts <- lapply(seq_len(max(width, 1)), function(column) {
    new_leaf(spec, elements[(column - 1) * rows + seq_len(rows)])
  })
  if (length(dimnames) == 2L && width > 0) names(parts) <- dimnames[[2L]]
  new_group(describe_attributes(x, own, "matrix"), parts, along)
}

# All other columns are leaves as they stand, and cost no call each.
may_be_groups <- function(columns) call_core("may_be_groups", columns)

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
  if (is_clock) {
    is_short <- lengths(fields) != rows
    fields[is_short] <- lapply(fields[is_short], rep_len, rows)
  }
  for (i in which(may_be_groups(fields))) {
    fields[[i]] <- describe(fields[[i]], rows, paste(c(label, names(fields)[i]), collapse = "."))
  }
  if (is_clock) fields <- collapse_clock(fields)
  new_group(describe_attributes(x, own, "record"), fields, along)
}
