# Gives values another column's type where that loses nothing, for binding and appending.

# Of two types that can meet in one column, the later is the column's.
widening_order <- c("logical", "integer", "string", "double", "integer64", "factor")

# The position of the spec to which the others must be widened.
widest <- function(specs) {
  types <- vapply(specs, `[[`, "", "type")
  which.max(match(types, widening_order, nomatch = length(widening_order) + 1L))
}

is_bare_spec <- function(spec) is.null(spec[["class"]]) && !length(spec[["attributes"]])

# Whether a leaf has nothing but R's bare `NA`, which says nothing of its type.
is_untyped <- function(leaf) {
  value <- leaf_value(leaf)
  is.logical(value) && all(is.na(value)) && is_bare_spec(leaf_spec(leaf))
}

# The leaf with the type of the spec `target` if nothing is lost, and else as it is. The leaf must
# come from `as_bare_leaf()`.
widen <- function(leaf, target, label) {
  from <- leaf$spec$type
  widened <- if (from == target$type) {
    if (from == "date") as_date_leaf(leaf, target)
  } else if (from == "logical") {
    if (is_untyped(leaf)) as_missing_leaf(leaf, target)
  } else if (from == "string") {
    if (is_bare_spec(leaf$spec) && target$type == "factor") as_factor_leaf(leaf, target, label)
  } else if (from == "factor") {
    if (target$type == "string" && is_bare_spec(target)) as_string_leaf(leaf, target)
  } else if (from %in% c("integer", "double")) {
    if (identical(leaf$spec[["class"]], target[["class"]])) as_number_leaf(leaf, target$type)
  }
  widened %||% leaf
}

# A leaf of the kind that `target` describes, to stand for `leaf`.
in_place_of <- function(leaf, target, value) {
  # How a file spells its cells is not a part of the type.
  target$cells <- NULL
  if (target$type != "factor") target$levels <- NULL
  target$label <- leaf$spec[["label"]] %||% target[["label"]]
  new_leaf(target, value)
}

as_missing_leaf <- function(leaf, target) {
  rows <- length(leaf$value)
  if (is_geometry(target)) {
    return(in_place_of(leaf, target, rep(list(empty_geometry_for(target)), rows)))
  }
  value <- switch(target$type,
    # Neither bytes nor the lists of a class have a missing value.
    raw = if (rows == 0L) raw(),
    list = if (rows == 0L || all(target[["class"]] == "AsIs")) as.list(leaf$value),
    integer64 = as_integer64_bits(leaf$value),
    complex = rep(NA_complex_, rows),
    factor = rep(match(NA, target$levels), rows),
    as.vector(leaf$value, target[["storage"]] %||% storage_modes(target$type))
  )
  if (!is.null(value)) in_place_of(leaf, target, value)
}

as_factor_leaf <- function(leaf, target, label) {
  added <- setdiff(leaf$value, c(target$levels, NA))
  if (length(added) && "ordered" %in% target[["class"]]) {
    text <- " would be new among the levels of an ordered factor, and text has no order."
    abort("mismatch", listed(added), text, column = label)
  }
  target$levels <- c(target$levels, added)
  in_place_of(leaf, target, match(leaf$value, target$levels))
}

as_string_leaf <- function(leaf, target) {
  is_plain <- all(leaf$spec[["class"]] %in% c("ordered", "factor"))
  if (is_plain && !length(leaf$spec[["attributes"]])) {
    in_place_of(leaf, target, leaf$spec$levels[leaf$value])
  }
}

# Date and IDate differ only in their storage.
as_date_leaf <- function(leaf, target) {
  is_plain <- function(spec) all(spec[["class"]] %in% c("IDate", "Date")) && !isTRUE(spec[["s4"]])
  if (!is_plain(leaf$spec) || !is_plain(target)) {
    return(NULL)
  }
  is_integer <- identical(target[["storage"]], "integer")
  if (is_integer && !are_exact_integers(leaf$value)) {
    return(NULL)
  }
  leaf$spec$class <- target[["class"]]
  leaf$spec$storage <- target[["storage"]]
  new_leaf(leaf$spec, as.vector(leaf$value, if (is_integer) "integer" else "double"))
}

as_number_leaf <- function(leaf, type) {
  value <- switch(type,
    double = as.double(leaf$value),
    integer = if (are_exact_integers(leaf$value)) as.integer(leaf$value),
    integer64 = if (are_exact_integers(leaf$value, 2^53)) as_integer64_bits(leaf$value)
  )
  leaf$spec$type <- type
  if (!is.null(value)) new_leaf(leaf$spec, value)
}

# Whether numbers are whole or plainly missing: NaN and haven's tagged missing values are not.
are_exact_integers <- function(x, most = .Machine$integer.max) {
  if (is.integer(x)) {
    return(TRUE)
  }
  is_missing <- is.na(x)
  # Adding zero sets the one bit of a missing value that depends on its history.
  plainly_missing <- rep(NA_real_, sum(is_missing)) + 0
  identical(x[is_missing] + 0, plainly_missing, single.NA = FALSE) &&
    all(x == trunc(x) & abs(x) <= most, na.rm = TRUE)
}

as_integer64_bits <- function(x) if (has_package("bit64")) unclass(bit64::as.integer64(x))

# The factor with other levels, among which are all of its own.
with_levels <- function(leaf, levels) {
  leaf$value <- match(leaf$spec$levels, levels)[leaf$value]
  leaf$spec$levels <- levels
  leaf
}

# The one order of all levels that keeps the order of each vector of them. NULL if the vectors
# contradict each other, or leave open which of two levels comes first.
only_order <- function(level_sets) {
  all_levels <- unique(unlist(level_sets))
  codes <- lapply(unique(level_sets), match, all_levels)
  lower <- unlist(lapply(codes, utils::head, -1L))
  higher <- unlist(lapply(codes, `[`, -1L))
  is_new_pair <- !duplicated(lower * (length(all_levels) + 1) + higher)
  next_up <- split(higher[is_new_pair], factor(lower[is_new_pair], seq_along(all_levels)))
  levels_below <- tabulate(higher[is_new_pair], length(all_levels))

  # At each step, just one level must have none left below it.
  order <- integer(length(all_levels))
  lowest <- which(levels_below == 0L)
  for (place in seq_along(order)) {
    if (length(lowest) != 1L) {
      return(NULL)
    }
    order[place] <- lowest
    above <- next_up[[lowest]]
    levels_below[above] <- levels_below[above] - 1L
    lowest <- above[levels_below[above] == 0L]
  }
  all_levels[order]
}

# The names of the attributes in which two lists of them differ.
differing_attributes <- function(one, other) {
  names <- union(names(one), names(other))
  names[!vapply(names, function(name) identical(one[[name]], other[[name]]), NA)]
}
