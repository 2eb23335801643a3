# Files whose columns differ in type. Their table must not depend on which rows are read.

# A table without rows that has the types and levels of all files bound whole, given `tables` with
# any of their rows. Bound in front of those, it makes the result the same whichever rows were read.
common_columns <- function(tables, files, options) {
  tables <- lapply(tables, table_rows, integer())
  unlike <- unlike_types(tables)
  for (name in names(unlike)) {
    # Logicals can join another type only if all are missing, and text brings levels to a factor.
    for (i in which(unlike[[name]] %in% c("logical", "string"))) {
      tables[[i]]$tree$parts[[name]] <- distinct_values(files[[i]], options, name)
    }
  }
  table_rows(bind_tables(tables, files), integer())
}

# For each column whose type is not the same in all tables, its type in each.
unlike_types <- function(tables) {
  types <- lapply(tables, function(table) vapply(table$tree$parts, node_type, ""))
  names <- names(types[[1L]])
  names <- names[!is.na(names) & nzchar(names) & !names %in% names[duplicated(names)]]
  types <- matrix(as.character(unlist(lapply(types, `[`, names))), length(names), length(tables))
  unlike <- which(rowSums(types != types[, 1L]) > 0)
  structure(lapply(unlike, function(column) types[column, ]), names = names[unlike])
}

distinct_values <- function(file, options, name) {
  map_values(naming_file(file, read_tree(file, options, name))$tree$parts[[1L]], unique)
}

# Where files have no header, a column's inferred type must hold for the rows of them all. Gives the
# options with which to read them again, if text is the only such type for some column; else NULL.
options_for_unlike_files <- function(tables, files, options) {
  if (!all(vapply(tables, function(it) it$about$format == "plain", NA))) {
    return(NULL)
  }
  unlike <- unlike_types(tables)
  needs_text <- function(name) {
    types <- unlike[[name]]
    is_blank <- function(i) all(is.na(leaf_value(distinct_values(files[[i]], options, name))))
    blank <- Filter(is_blank, which(types == "logical"))
    types <- unique(types[!seq_along(types) %in% blank])
    length(types) > 1L && !setequal(types, c("integer", "double")) &&
      !setequal(types, c("integer", "integer64"))
  }
  names <- Filter(needs_text, names(unlike))
  if (!length(names)) {
    return(NULL)
  }
  inform("types", "No type but text holds for ", listed(names), " in all the files.")
  types <- structure(rep("string", length(names)), names = names)
  options$types <- c(options$types, column_types(types))
  options
}

node_type <- function(node) if (has_spec(node)) type_or_shape(node$spec) else basic_type(node)
