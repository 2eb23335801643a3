# Binds the tables of several files, as trees (see tree.R).

bind_files <- function(files, options, select) {
  found <- lapply(files, function(file) naming_file(file, read_tree(file, options, select)))
  rows <- vapply(found, `[[`, 1, "rows")
  if (sum(rows) > .Machine$integer.max) {
    abort("memory", "the files have more rows than a data frame can hold.")
  }
  about <- found[[1L]]$about
  about$notes <- unique(unlist(lapply(found, function(it) it$about$notes)))
  tree <- bind_nodes(lapply(found, `[[`, "tree"), rows, files, NULL)
  list(tree = tree, rows = sum(rows), about = about, partial = TRUE)
}

clash <- function(files, other, label, first_has, other_has) {
  files <- quoted(files[c(1L, other)])
  sides <- paste(files, "has", c(first_has, other_has))
  abort("mismatch", sides[1L], ", but ", sides[2L], ".", column = label)
}

# What must be the same in all files. A zone or a label changes no value, so the first one stands.
essence <- function(node) {
  spec <- if (is_group(node)) node$spec else leaf_spec(node)
  own <- without_times(spec_attributes(spec))
  own <- own[!names(own) %in% c("tzone", "label", if (!is_group(node)) "levels")]
  list(kind = spec[["type"]] %||% spec[["shape"]], attributes = by_name(own))
}

check_alike <- function(nodes, files, label) {
  essences <- lapply(nodes, essence)
  other <- Position(function(it) !identical(it, essences[[1L]]), essences)
  if (!is.na(other)) {
    name_of <- function(essence) essence$attributes[["class"]][1L] %||% essence$kind
    said <- vapply(essences[c(1L, other)], name_of, "")
    if (said[1L] == said[2L]) said[2L] <- paste(said[2L], "with other attributes")
    clash(files, other, label, said[1L], said[2L])
  }
}

bind_nodes <- function(nodes, rows, files, label) {
  if (!is.null(label)) check_alike(nodes, files, label)
  first <- nodes[[1L]]
  if (!is_group(first)) {
    return(bind_leaves(nodes, files, label))
  }
  nodes <- with_row_numbers(nodes, rows)
  for (key in c("parts", "along")) {
    names <- names(nodes[[1L]][[key]])
    all <- lapply(nodes, function(node) in_order_of(node[[key]], names))
    count <- length(all[[1L]])
    differs <- function(nodes) length(nodes) != count || (count && !identical(names(nodes), names))
    other <- Position(differs, all)
    if (!is.na(other)) {
      said <- vapply(list(names, names(all[[other]])), function(it) listed(as.character(it)), "")
      clash(files, other, label, paste("the columns", said[1L]), said[2L])
    }
    first[[key]] <- structure(names = names, lapply(seq_len(count), function(i) {
      bind_nodes(lapply(all, `[[`, i), rows, files, paste(c(label, names[i]), collapse = "."))
    }))
  }
  first
}

# Where only some files have row names, the others' rows go by their numbers.
with_row_numbers <- function(nodes, rows) {
  own <- lapply(nodes, function(node) leaf_value(node$along[["row.names"]]))
  if (all(vapply(own, is.null, NA))) {
    return(nodes)
  }
  type <- if (any(vapply(own, is.character, NA))) "character" else "integer"
  Map(function(node, own, count, end) {
    node$along[["row.names"]] <- as.vector(own %||% (end - count + seq_len(count)), type)
    node
  }, nodes, own, rows, cumsum(rows))
}

bind_leaves <- function(leaves, files, label) {
  spec <- leaf_spec(leaves[[1L]])
  values <- lapply(leaves, leaf_value)
  if (spec$type == "factor") {
    levels <- lapply(leaves, function(leaf) leaf$spec$levels)
    if (!all(vapply(levels, identical, NA, levels[[1L]]))) {
      spec$levels <- unique(unlist(levels))
      recodes <- lapply(levels, match, spec$levels)
      other <- Position(is.unsorted, recodes)
      if ("ordered" %in% spec$class && !is.na(other)) {
        clash(files, other, label, "ordered levels", "another order")
      }
      values <- Map(`[`, recodes, values)
    }
  }
  new_leaf(spec, do.call(c, values))
}
