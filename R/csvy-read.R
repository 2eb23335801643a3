#' Read a CSVY file
#'
#' CSVY is CSV under a YAML header that follows the Frictionless Table Schema. Fields are matched to
#' columns by name, with a warning for each that has no partner, and a column without a type gets
#' one from all its rows. The body is read with the tolerance of [read_rcsv()]. See
#' `vignette("csvy")` for what is understood. Needs the yaml package.
#'
#' Top-level keys become attributes of the table. A field's `title` becomes its `label`, and its
#' other keys become attributes, except those that say how to read it and those that R treats
#' specially.
#'
#' @param file A path, a URL or a connection.
#' @param metadata A `.yaml`, `.yml` or `.json` file, or a list, that takes the header's place.
#'   `list()` reads the body alone.
#' @param stringsAsFactors `"conditional"` makes a factor of each field that has levels, `TRUE` of
#'   all text, and `FALSE` of nothing.
#' @param detect_metadata For a file without a header, use the metadata file of the same base name,
#'   or else the folder's only one, if its fields match the columns.
#' @param ... These override the header, and mean what they do in `data.table::fread()`: `sep`,
#'   `dec`, `quote`, `header`, `na.strings` or `na`, `select`, `drop`, `nrows`, `colClasses` and
#'   `encoding`. `eol` is taken, though any line end is read. `date_format` and `threads` are as in
#'   [read_rcsv()].
#' @return A data frame; from `read_csvy_tables()`, a named list of them.
#' @examplesIf requireNamespace("yaml", quietly = TRUE)
#' file <- tempfile(fileext = ".csvy")
#' write_csvy(iris, file)
#' str(read_csvy(file))
#'
#' write_csvy_tables(list(flowers = head(iris), cars = head(cars)), file)
#' read_csvy_tables(file)$cars
#' @export
read_csvy <- function(file, metadata = NULL, stringsAsFactors = "conditional",
                      detect_metadata = TRUE, ...) {
  check_flag(detect_metadata)
  dots <- csvy_dots(stringsAsFactors, ...)
  with_source(file, function(path) {
    header <- find_header(path, dots[["encoding"]])
    if (is.null(metadata) && is.null(header)) {
      column_names <- function(metadata) {
        csvy_names(path, csvy_options(metadata, NULL, file, TRUE, dots))
      }
      if (detect_metadata && identical(path, file)) {
        metadata <- detect_metadata_file(file, column_names)
      }
      inform("metadata", if (is.null(metadata)) {
        "No metadata was found, so the file was read as plain CSV."
      } else {
        paste0("The metadata was read from ", quoted(metadata), ".")
      })
    }
    if (is.null(metadata)) {
      advice <- "\nTo read the body anyway, set `metadata = list()`."
      metadata <- if (!is.null(header)) parse_header(header, advice = advice)
    } else if (!is.list(metadata)) {
      metadata <- read_metadata(check_string(metadata))
    }
    if (isTRUE(exact_table(metadata)[["tables"]] > 1)) {
      abort("format", "the file has several tables.\nUse `read_csvy_tables()`.")
    }
    read_csvy_body(path, as_metadata(metadata), header, file, stringsAsFactors, dots)
  })
}

#' @rdname read_csvy
#' @export
read_csvy_tables <- function(file, stringsAsFactors = "conditional", ...) {
  dots <- csvy_dots(stringsAsFactors, ...)
  with_source(file, function(path) {
    headers <- find_headers(path, dots[["encoding"]])
    metadata <- lapply(headers, parse_header)
    read <- function(own, header) read_csvy_body(path, own, header, file, stringsAsFactors, dots)
    tables <- Map(read, metadata, headers)
    name_of <- function(i) text_of(metadata[[i]][["name"]]) %||% paste0("table", i)
    names(tables) <- vapply(seq_along(tables), name_of, "")
    tables
  })
}

csvy_dots <- function(stringsAsFactors, ...) {
  if (!any(vapply(list(TRUE, FALSE, "conditional"), identical, NA, stringsAsFactors))) {
    refuse("stringsAsFactors", "TRUE, FALSE or \"conditional\"")
  }
  dots <- check_dots(list(...), c(
    "sep", "dec", "quote", "header", "na.strings", "na", "eol", "select", "drop", "nrows",
    "colClasses", "encoding", "date_format", "threads"
  ))
  if ("na.strings" %in% names(dots)) {
    dots$na <- as.character(check_strings(dots[["na.strings"]], "na.strings"))
  }
  for (name in c("sep", "quote", "encoding")) check_string(dots[[name]], name, null = TRUE)
  if (identical(dots[["encoding"]], "unknown")) dots$encoding <- NULL
  if (identical(dots[["header"]], "auto")) dots$header <- NULL
  if (!is.null(dots[["header"]])) check_flag(dots[["header"]], "header")
  if (isTRUE(dots[["nrows"]] < 0)) dots$nrows <- NULL
  if (!is.null(dots[["nrows"]])) dots$nrows <- check_count(dots[["nrows"]], name = "nrows")
  dots
}

# The file's columns, from left to right.
csvy_names <- function(path, options) {
  summary <- inspect(path, options, quiet = TRUE)
  summary$names[file_order(summary)]
}

# `colClasses`, in any of its forms, as a class for each of some columns.
classes_by_name <- function(classes, names) {
  if (is.list(classes)) {
    columns <- lapply(classes, function(wanted) names[match_columns(wanted, names, "colClasses")])
    classes <- structure(rep(names(classes), lengths(columns)), names = unlist(columns))
  }
  is_positional <- is.null(names(classes))
  if (!is.character(classes) || (is_positional && !length(classes) %in% c(1L, length(names)))) {
    refuse("colClasses", "one class, a class for each column, or classes with column names")
  }
  if (is_positional) classes <- structure(rep_len(classes, length(names)), names = names)
  match_columns(unique(names(classes)), names, "colClasses")
  classes[!is.na(classes)]
}

with_classes <- function(columns, classes, names) {
  if (!length(columns)) columns <- lapply(names, function(name) list(name = name, type = "any"))
  for (name in names(classes)) {
    at <- match(name, vapply(columns, `[[`, "", "name"), nomatch = length(columns) + 1L)
    old <- if (at <= length(columns)) columns[[at]]
    new <- type_spec(classes[[name]])
    if (is.null(new)) {
      abort("argument", "`colClasses` cannot be ", listed(classes[[name]]), ".")
    }
    if (!identical(old[["type"]], new$type)) {
      columns[[at]] <- c(new, list(name = name), old[intersect(c("label", "spelling"), names(old))])
    }
  }
  columns
}

# The order of a table's parts in the file. One that has no CSV columns follows the one before it.
left_to_right <- function(parts, positions) {
  first <- vapply(parts, function(part) positions[leaf_numbers(part)[1L]], 1L)
  order(c(0L, first[!is.na(first)])[cumsum(!is.na(first)) + 1L])
}

read_csvy_body <- function(path, metadata, header, file, stringsAsFactors, dots) {
  raise_notices(header$notices)
  options <- csvy_options(metadata, header, file, !isFALSE(stringsAsFactors), dots)
  classes <- NULL
  if (!is.null(dots[["colClasses"]])) {
    names <- csvy_names(path, options)
    classes <- classes_by_name(dots[["colClasses"]], names)
    columns <- options$described$schema$columns
    options$described$schema$columns <- with_classes(columns, classes[classes != "NULL"], names)
  }
  found <- read_tree(path, options, function(root, summary) {
    order <- left_to_right(root$parts, summary$positions)
    names <- names(root$parts)[order]
    kept <- match_columns(dots[["select"]] %||% seq_along(names), names, "select")
    dropped <- c(
      match_columns(dots[["drop"]] %||% integer(), names, "drop"),
      which(names %in% names(which(classes == "NULL")))
    )
    order[setdiff(kept, dropped)]
  })
  tree <- with_category_labels(found$tree, locate_schema(metadata, file)$fields)
  if (is.logical(stringsAsFactors)) {
    is_free <- !names(tree$parts) %in% names(classes)
    convert <- if (stringsAsFactors) text_as_factor else factor_as_text
    tree$parts[is_free] <- lapply(tree$parts[is_free], convert)
  }
  own <- drop_null(metadata[!names(metadata) %in% reserved_table_keys])
  tree$spec$attributes[names(own)] <- own
  assemble_table(tree, found$rows, NULL, !is.null(dots[["nrows"]]))
}

# Categories may have labels, which take the place of the values in the cells.
with_category_labels <- function(tree, fields) {
  may_have_labels <- function(field) is.list(field[["categories"]]) && is.null(field[["levels"]])
  for (field in Filter(may_have_labels, fields)) {
    at <- match(field_name(field), names(tree$parts))
    if (is.na(at) || !identical(leaf_spec(tree$parts[[at]])[["type"]], "factor")) next
    leaf <- tree$parts[[at]]
    known <- match(leaf$spec$levels, texts_of(field[["categories"]]))
    labels <- texts_of(field[["categories"]], "label")[known]
    labels[is.na(known)] <- leaf$spec$levels[is.na(known)]
    if (!anyDuplicated(labels)) tree$parts[[at]]$spec$levels <- labels
  }
  tree
}

text_as_factor <- function(node) {
  spec <- leaf_spec(node)
  if (is_group(node) || spec$type != "string" || !is.null(spec[["class"]])) {
    return(node)
  }
  values <- factor(leaf_value(node))
  spec[c("type", "levels")] <- list("factor", levels(values))
  new_leaf(spec, as.integer(values))
}

factor_as_text <- function(node) {
  spec <- leaf_spec(node)
  if (is_group(node) || spec$type != "factor") {
    return(node)
  }
  new_leaf(list(type = "string", label = spec[["label"]]), spec$levels[node$value])
}
