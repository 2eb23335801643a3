# Shapes new rows like the file that they are added to. The engine then checks their columns
# against its header, while it holds the file.

fit_to_file <- function(root, rows, summary) {
  old <- empty_tree(summary)
  root$parts <- in_order_of(root$parts, names(old$parts))
  root$spec <- old$spec
  if ("data.table" %in% old$spec[["class"]]) root$spec$attributes[c("sorted", "index")] <- NULL
  if (!length(root$spec$attributes)) root$spec$attributes <- NULL
  is_series <- function(node) is.list(node) && !is.null(node$spec$attributes[["tsp"]])
  if (any(vapply(old$parts, is_series, NA))) {
    abort("mismatch", "cannot append to a time series, whose times are fixed by its length.")
  }
  fit_row_names(root, old, summary$about$rows + seq_len(rows))
}

in_order_of <- function(parts, names) {
  is_shuffled <- length(parts) == length(names) && setequal(names(parts), names) &&
    !anyDuplicated(names)
  if (is_shuffled) parts[match(names, names(parts))] else parts
}

# Row numbers that are left over from subsetting are not names, and a file need not have them.
fit_row_names <- function(node, old, numbers) {
  if (!is_group(node) || !is_group(old) || length(node$parts) != length(old$parts)) {
    return(node)
  }
  own <- node$along[["row.names"]]
  if (!is.character(own)) {
    stored <- old$along[["row.names"]]
    along <- as.list(node$along)
    along[["row.names"]] <- if (!is.null(stored)) {
      as.vector(own %||% numbers, typeof(leaf_value(stored)))
    }
    node$along <- along
  }
  for (i in which(vapply(node$parts, is_group, NA))) {
    node$parts[[i]] <- fit_row_names(node$parts[[i]], old$parts[[i]], numbers)
  }
  node
}
