# Keyed files: sets of rows in an order that depends on no locale.

# The names of the key's columns, or NULL.
key_to_write <- function(key, table, file) {
  if (!is.null(key) && !isFALSE(key)) names(table)[match_columns(key, names(table))]
}

in_key_order <- function(root, key) {
  if (is.null(key)) {
    return(root)
  }
  columns <- unname(lapply(root$parts[key], leaf_value))
  rows <- do.call(order, c(columns, method = "radix"))
  map_values(root, function(value) value[rows])
}
