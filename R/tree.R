# A table on its way to or from a file is a tree, whose leaves are the CSV columns. A node is
#
# * an atomic vector: a leaf that is whole as it is, with any attributes;
# * list(spec, value): a leaf, described by a column's line of the header;
# * list(spec, parts, along): a group. `parts` make up its value, and `along` are attributes with
#   one element per row. The table is the group at the root.
#
# An outline is the same tree with each leaf replaced by its number, as the header has it.

is_group <- function(node) is.list(node) && !is.null(node[["parts"]])

new_group <- function(spec, parts, along = NULL) list(spec = spec, parts = parts, along = along)

new_leaf <- function(spec, value) list(spec = spec, value = value)

leaf_value <- function(leaf) if (is.list(leaf)) leaf[["value"]] else leaf

leaf_spec <- function(leaf) if (is.list(leaf)) leaf[["spec"]] else describe_leaf(leaf)

basic_type <- function(x) switch(typeof(x), character = "string", typeof(x))

# The name of each part's CSV column, or the stem of its columns' names.
part_labels <- function(group, label) {
  own <- names(group$parts) %||% as.character(seq_along(group$parts))
  if (is.null(label)) {
    own
  } else if (identical(group$spec$shape, "vector")) {
    label
  } else {
    paste(label, own, sep = ".")[seq_along(own)]
  }
}

# A tree as CSV columns (`names`, `values`, `specs`) and the table's line of the header.
flatten <- function(root) {
  names <- names(root$parts)
  if (!length(root$along) && !anyNA(names) && !any(may_be_groups(root$parts))) {
    specs <- vector("list", length(root$parts))
    table <- if (length(root$spec)) root$spec
    return(list(names = names, values = root$parts, specs = specs, table = table))
  }
  flat <- flatten_group(root, NULL, 0L)
  if (!any(vapply(flat$table$parts, is.list, NA)) && !anyNA(names(root$parts))) {
    flat$table[c("parts", "names")] <- NULL
  }
  flat$names[is.na(flat$names)] <- "NA"
  flat$table <- if (length(flat$table)) flat$table
  flat
}

flatten_group <- function(group, label, offset) {
  nodes <- unname(c(group$along, group$parts))
  along_label <- function(name) paste(c(label, name), collapse = ".")
  along_labels <- vapply(names(group$along), along_label, "")
  labels <- unname(c(along_labels, part_labels(group, label)))
  flat <- list(names = as.list(labels), values = nodes, specs = vector("list", length(nodes)))
  sizes <- rep.int(1L, length(nodes))
  groups <- list()
  nested <- integer()
  for (i in which(vapply(nodes, is.list, NA))) {
    if (is_group(nodes[[i]])) {
      before <- offset + sum(sizes[seq_len(i - 1L)])
      groups[[length(groups) + 1L]] <- flatten_group(nodes[[i]], labels[i], before)
      sizes[i] <- length(groups[[length(groups)]]$names)
      nested <- c(nested, i)
    } else {
      flat$values[[i]] <- nodes[[i]]$value
      flat$specs[[i]] <- nodes[[i]]$spec
    }
  }
  places <- as.list(offset + cumsum(sizes))
  places[nested] <- lapply(groups, `[[`, "table")
  owner <- rep.int(seq_along(nodes), sizes)
  for (key in names(flat)) {
    flat[[key]] <- flat[[key]][owner]
    flat[[key]][owner %in% nested] <- do.call(c, lapply(groups, function(it) as.list(it[[key]])))
  }
  is_along <- seq_along(nodes) <= length(group$along)
  is_record <- identical(group$spec$shape %||% "record", "record")
  flat$names <- as.character(unlist(flat$names))
  flat$table <- drop_null(c(group$spec, list(
    names = if (is_record) names(group$parts),
    parts = places[!is_along],
    along = if (any(is_along)) structure(places[is_along], names = names(group$along))
  )))
  flat
}

# The full description of each CSV column.
flat_columns <- function(flat) {
  describe <- function(name, value, spec) {
    spec <- spec %||% describe_leaf(value)
    spec$name <- name
    spec
  }
  unname(Map(describe, flat$names, flat$values, flat$specs))
}

# The outline of the columns that a file has, from the engine's summary of it.
outline <- function(summary) {
  table <- summary$about$table %||% list()
  if (is.null(table[["parts"]]) && is.null(table[["along"]]) && all(summary$positions > 0L)) {
    return(new_group(table, `names<-`(as.list(seq_along(summary$names)), summary$names)))
  }
  described <- c(leaf_numbers(list(parts = table[["parts"]], along = table[["along"]])))
  added <- setdiff(seq_along(summary$names), described)
  if (!is.null(table[["names"]])) table$names <- c(table$names, summary$names[added])
  table$parts <- c(as.list(table[["parts"]]), as.list(added))
  root <- outline_group(table, summary)

  # A plain column goes by its name in the file, and the rest of a broken group become such.
  parts <- root$parts
  names <- names(parts) %||% character(length(parts))
  is_leaf <- !vapply(parts, is.list, NA)
  renamed <- is_leaf & !is.na(names)
  names[renamed] <- summary$names[unlist(parts[renamed])]
  root$parts <- structure(parts, names = names)
  if (all(summary$positions > 0L)) root else without_missing(root, summary)
}

outline_group <- function(table, summary) {
  grow <- function(nodes) {
    nodes <- as.list(nodes)
    nested <- vapply(nodes, is.list, NA)
    nodes[nested] <- lapply(nodes[nested], outline_group, summary)
    nodes
  }
  spec <- table[setdiff(names(table), c("parts", "along", "names"))]
  parts <- structure(grow(table[["parts"]]), names = table[["names"]])
  new_group(spec, parts, grow(table[["along"]]))
}

without_missing <- function(root, summary) {
  is_whole <- function(node) all(summary$positions[leaf_numbers(node)] > 0L)
  remains <- lapply(seq_along(root$parts), function(i) {
    if (is_whole(root$parts[[i]])) {
      return(root$parts[i])
    }
    numbers <- Filter(is_whole, leaf_numbers(root$parts[[i]]))
    structure(as.list(numbers), names = summary$names[numbers])
  })
  new_group(root$spec, do.call(c, c(list(list()), remains)), Filter(is_whole, root$along))
}

leaf_numbers <- function(node) {
  if (!is.list(node)) {
    return(node)
  }
  nodes <- c(as.list(node[["along"]]), as.list(node[["parts"]]))
  nested <- vapply(nodes, is.list, NA)
  nodes[nested] <- lapply(nodes[nested], leaf_numbers)
  as.integer(unlist(nodes, use.names = FALSE))
}

# The tree of an outline, given the values and specs of all columns by number.
fill_outline <- function(group, values, specs) {
  described <- which(lengths(specs) > 0L)
  for (i in described) values[[i]] <- new_leaf(specs[[i]], values[[i]])
  fill <- function(group) {
    for (key in c("parts", if (length(group$along)) "along")) {
      nested <- vapply(group[[key]], is.list, NA)
      if (any(nested)) group[[key]][nested] <- lapply(group[[key]][nested], fill)
      group[[key]][!nested] <- values[unlist(group[[key]][!nested], use.names = FALSE)]
    }
    group
  }
  fill(group)
}

# Applies `change` to the value of each leaf.
map_values <- function(node, change) {
  if (is_group(node)) {
    map <- function(nodes) lapply(nodes, map_values, change)
    new_group(node$spec, map(node$parts), map(node$along))
  } else if (is.list(node)) {
    new_leaf(node$spec, change(node$value))
  } else {
    change(node)
  }
}
