# Turns a tree (see tree.R) into a data frame. `partial` says that the rows are not the ones that
# the header was written for, so that what it says of them as a whole no longer holds.

assemble_table <- function(root, rows, notes, partial) {
  root$spec$class <- root$spec[["class"]] %||% "data.frame"
  if (length(notes)) root$spec$attributes[["notes"]] <- notes
  assemble_record(root, rows, partial, is_table = TRUE)
}

# The attributes of a column or a group.
spec_attributes <- function(spec) {
  if (!is.null(spec[["type"]])) {
    return(call_core("column_attributes", list(spec = spec, dress = dress)))
  }
  own <- spec[["attributes"]] %||% list()
  if (is.null(own[["class"]])) own[["class"]] <- spec[["class"]]
  own
}

assemble <- function(node, rows, partial, along = NULL) {
  if (is_group(node)) {
    return(switch(node$spec[["shape"]] %||% "record",
      vector = {
        assemble(node$parts[[1L]], rows, partial, lapply(node$along, assemble, rows, partial))
      },
      matrix = assemble_matrix(node, rows, partial),
      record = assemble_record(node, rows, partial)
    ))
  }
  if (!is.list(node) && !length(along)) {
    return(node)
  }
  spec <- leaf_spec(node)
  own <- c(spec_attributes(spec), along)
  if (any(c("dim", "row.names") %in% names(own)) || "data.frame" %in% own[["class"]]) {
    contradiction("it is described as a matrix or a table.", column = spec[["name"]])
  }
  if (partial) own <- without_times(own)
  dress(leaf_value(node), own, isTRUE(spec[["s4"]]), spec[["name"]])
}

# A time series that has lost rows no longer knows the time of each.
without_times <- function(own) {
  if (!is.null(own[["tsp"]])) {
    class <- setdiff(own[["class"]], c("mts", "ts", "matrix", "array"))
    own[c("tsp", "class")] <- NULL
    own[["class"]] <- if (length(class)) class
  }
  own
}

assemble_matrix <- function(node, rows, partial) {
  own <- spec_attributes(node$spec)
  along <- lapply(node$along, assemble, rows, partial)
  dim <- own[["dim"]]
  has_columns <- length(node$parts) && !any(vapply(node$parts, is_group, NA))
  if (!is.integer(dim) || !length(dim) || !has_columns) {
    contradiction("a matrix has no dimensions or no plain columns.")
  }
  own[["dim"]][1L] <- as.integer(rows)
  if (is.list(own[["dimnames"]])) own[["dimnames"]][1L] <- list(along[["dimnames"]])
  along[["dimnames"]] <- NULL
  for (part in node$parts) {
    has_levels <- identical(leaf_spec(part)[["levels"]], as.vector(own[["levels"]]))
    if (!has_levels && "factor" %in% own[["class"]]) {
      contradiction("a matrix has values outside its levels.")
    }
  }
  elements <- do.call(c, unname(lapply(node$parts, leaf_value)))
  if (isTRUE(any(dim[-1L] == 0L))) elements <- elements[0L]
  if (partial) own <- without_times(own[names(own) != "names"])
  dress(elements, c(own, along), isTRUE(node$spec[["s4"]]))
}

assemble_record <- function(node, rows, partial, is_table = FALSE) {
  own <- spec_attributes(node$spec)
  fields <- if ("POSIXlt" %in% own[["class"]]) expand_clock(node$parts) else node$parts
  for (i in which(vapply(fields, is.list, NA))) fields[[i]] <- assemble(fields[[i]], rows, partial)
  along <- lapply(node$along, assemble, rows, partial)
  s4 <- isTRUE(node$spec[["s4"]])
  if ("names" %in% names(own) && is.null(own[["names"]])) names(fields) <- NULL
  own[c("names", "row.names")] <- NULL
  is_frame <- "data.frame" %in% c(own[["class"]], own[[".S3Class"]])
  if (is_table && !is_frame) contradiction("the table's class is not that of a data frame.")
  if (!is_frame) {
    return(dress(fields, c(own, along), s4))
  }
  along[["row.names"]] <- row_names(along[["row.names"]], rows, partial)
  dress_frame(fields, c(own, along), s4, rows, partial)
}

# Repeated rows get names as they do from `[`.
row_names <- function(names, rows, partial) {
  if (is.null(names)) {
    return(.set_row_names(as.integer(rows)))
  }
  if (is.object(names) || !(is.character(names) || is.integer(names))) {
    contradiction("row names must be text or whole numbers.")
  }
  if (!anyNA(names) && !anyDuplicated(names)) {
    return(names)
  }
  if (!partial) warn("row_names", "Row names were missing or repeated, and were made unique.")
  make.unique(replace(as.character(names), is.na(names), "NA"))
}
