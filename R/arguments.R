# Checks of arguments. Each gives back what it has checked.

refuse <- function(name, what) abort("argument", "`", name, "` must be ", what, ".")

check_flag <- function(x, name = deparse(substitute(x))) {
  if (is.logical(x) && length(x) == 1L && !is.na(x)) x[[1L]] else refuse(name, "TRUE or FALSE")
}

check_string <- function(x, name = deparse(substitute(x)), null = FALSE) {
  if (!(is_string(x) || (null && is.null(x)))) refuse(name, "one string")
  x
}

check_character <- function(x, name = deparse(substitute(x)), null = FALSE) {
  if (!((is_string(x) && nchar(x, "bytes") == 1L) || (null && is.null(x)))) {
    refuse(name, "one ASCII character")
  }
  x
}

check_strings <- function(x, name = deparse(substitute(x))) {
  if (!(is.null(x) || (is.character(x) && !anyNA(x)))) refuse(name, "text without missing values")
  x
}

check_choice <- function(x, choices, name = deparse(substitute(x))) {
  if (!(is.null(x) || (is_string(x) && x %in% choices))) {
    refuse(name, paste("one of", toString(quoted(choices))))
  }
  x
}

are_whole <- function(x, least) {
  is.numeric(x) && !is.object(x) && !anyNA(x) && all(x >= least & x == trunc(x))
}

# `Inf` becomes a number that no count reaches.
check_count <- function(x, least = 0, name = deparse(substitute(x))) {
  if (length(x) != 1L || !are_whole(x, least)) refuse(name, paste("a whole number from", least))
  min(x, 2^52)
}

check_rows <- function(subset) {
  is_valid <- is.null(subset) || (is.logical(subset) && is.null(dim(subset))) ||
    (are_whole(subset, -2^52) && all(subset < 2^52) && (all(subset > 0) || all(subset < 0)))
  if (!is_valid) {
    refuse("subset", "row numbers from 1, negative numbers, or TRUE or FALSE for each row")
  }
  as.vector(subset)
}

# The positions that names or numbers stand for among `names`.
match_columns <- function(wanted, names, name = deparse(substitute(wanted))) {
  if (!(is.character(wanted) || are_whole(wanted, 1))) refuse(name, "column names or positions")
  positions <- match(wanted, if (is.character(wanted)) names else seq_along(names))
  if (anyNA(positions)) {
    unknown <- listed(as.character(wanted[is.na(positions)]))
    known <- listed(names)
    abort("argument", "`", name, "` asks for ", unknown, ", but the columns are ", known, ".")
  }
  if (anyDuplicated(positions)) refuse(name, "free of repeats")
  positions
}

# Named arguments that came through `...`, of which only the `known` are taken.
check_dots <- function(dots, known) {
  names <- names(dots) %||% character(length(dots))
  unknown <- setdiff(names, known)
  if (length(unknown)) {
    unknown[!nzchar(unknown)] <- "(no name)"
    abort("argument", "`...` cannot take ", listed(unknown), ". It takes ", toString(known), ".")
  }
  dots
}
