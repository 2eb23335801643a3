# The attributes by which dplyr and data.table number a table's rows. A header holds only the
# names of their columns, and reading works the numbers out again, so that they cannot lie.

without_row_numbers <- function(own) {
  own[c("row.names", ".internal.selfref")] <- NULL
  if (has_group_class(own) && is.list(own[["groups"]])) {
    groups <- own[["groups"]]
    keys <- lapply(as.list(groups)[names(groups) != ".rows"], identity)
    # Only a group without rows cannot be found again from the data.
    keeps_keys <- any(lengths(groups[[".rows"]]) == 0L)
    own[["groups"]] <- drop_null(list(
      by = as.character(names(keys)), drop = attr(groups, ".drop"), keys = if (keeps_keys) keys
    ))
  }
  if ("data.table" %in% own[["class"]] && !is.null(own[["index"]])) {
    own[["index"]] <- as.character(names(attributes(own[["index"]])))
  }
  own
}

has_group_class <- function(own) any(c("grouped_df", "rowwise_df") %in% own[["class"]])

# Gives `fields`, a new named list, the attributes of a data frame.
dress_frame <- function(fields, own, s4, rows, partial) {
  if (has_group_class(own)) own <- regroup(fields, own, rows, partial)
  if (!"data.table" %in% own[["class"]]) {
    return(set_attributes(fields, own, s4))
  }
  orders <- own[c("sorted", "index")]
  own[c("sorted", "index")] <- NULL
  x <- with_spare_columns(set_attributes(fields, own, s4))
  if (has_package("data.table")) reorder_keys(x, orders[["sorted"]], orders[["index"]], partial)
  x
}

regroup <- function(fields, own, rows, partial) {
  stored <- if (is.list(own[["groups"]])) own[["groups"]]
  by <- intersect(if (is.character(stored[["by"]])) stored[["by"]], names(fields))
  is_rowwise <- "rowwise_df" %in% own[["class"]]
  own[["groups"]] <- NULL
  if ((!length(by) && !is_rowwise) || !has_package("dplyr")) {
    if (length(by)) warn("groups", "The table was grouped by ", listed(by), ", which needs dplyr.")
    own[["class"]] <- setdiff(own[["class"]], c("grouped_df", "rowwise_df"))
    return(own)
  }
  own[["groups"]] <- withCallingHandlers(
    find_groups(tibble::new_tibble(fields[by], nrow = rows), stored, is_rowwise, partial),
    error = function(error) contradiction("its groups cannot be made: ", conditionMessage(error))
  )
  own
}

find_groups <- function(keys, stored, is_rowwise, partial) {
  if (is_rowwise) {
    return(attr(dplyr::rowwise(keys, dplyr::everything()), "groups"))
  }
  groups <- attr(dplyr::grouped_df(keys, names(keys), !isFALSE(stored[["drop"]])), "groups")
  if (partial || !identical(names(stored[["keys"]]), names(keys))) {
    return(groups)
  }
  all_keys <- tibble::as_tibble(stored[["keys"]])
  found <- vctrs::vec_match(keys, all_keys)
  if (anyNA(found)) {
    return(groups)
  }
  rows <- unname(split(seq_along(found), factor(found, seq_len(nrow(all_keys)))))
  all_keys$.rows <- vctrs::new_list_of(rows, integer())
  structure(all_keys, .drop = stored[["drop"]])
}

# Without spare room for columns, `:=` warns and copies.
with_spare_columns <- function(x) if (has_package("data.table")) data.table::setalloccol(x) else x

# Whether the index by these columns could be made.
try_index <- function(x, columns) {
  length(columns) && !inherits(try(data.table::setindexv(x, columns), silent = TRUE), "try-error")
}

reorder_keys <- function(x, key, indices, partial) {
  key <- if (is.character(key)) as.vector(key)
  key <- key[cumsum(!key %in% names(x)) == 0L]
  # The index of rows that are in order already is empty.
  is_sorted <- try_index(x, key) && !length(attributes(attr(x, "index"))[[1L]])
  data.table::setattr(x, "index", NULL)
  if (length(key) && !is_sorted && !partial) {
    warn("key", "The key, ", listed(key), ", was dropped: the rows are no longer in its order.")
  }
  if (is.character(indices)) {
    for (columns in strsplit(substring(indices, 3L), "__", fixed = TRUE)) {
      if (all(columns %in% names(x))) try_index(x, columns)
    }
  }
  if (is_sorted) data.table::setattr(x, "sorted", key)
}
