# Turns CSVY metadata into the engine's options, so that a CSVY file is read as any other is.
#
# A table's source is a list of the `path` to read, the `file` that the user gave, its `header`,
# `metadata` and `encoding`, and the `folder` in which the metadata's paths start.

# The options for the file at `path`: the same, unless that has a CSVY header.
with_csvy_header <- function(options, path, file) {
  if (!is.null(options[["described"]]) || !may_start_csvy(peek_lines(path, options$encoding))) {
    return(options)
  }
  source <- csvy_source(path, file, options[["encoding"]])
  if (is.null(source$header)) options else csvy_options(options, check_one_table(source))
}

# Takes the file's own header, unless `metadata` is given.
csvy_source <- function(path, file, encoding, metadata = NULL, folder = folder_of(file)) {
  decoded <- function(encoding) {
    header <- find_header(path, encoding)
    list(
      path = path, file = file, folder = folder, header = header,
      metadata = metadata %||% header_metadata(header), encoding = encoding %||% header$encoding
    )
  }
  if (!is.null(encoding)) {
    return(decoded(encoding))
  }
  # The header names its own encoding, so it is first read under a guess.
  guessed <- tryCatch(decoded(NULL), rcsv_error_encoding = identity)
  has_failed <- inherits(guessed, "error")
  declared <- declared_encoding(if (has_failed) decoded("windows-1252") else guessed)
  if (!is.null(declared)) decoded(declared) else if (has_failed) stop(guessed) else guessed
}

header_metadata <- function(header) {
  if (is.null(header)) {
    return(list())
  }
  advice <- "\nTo read the body anyway, use `read_csvy()` with `metadata = list()`."
  metadata <- parse_header(header, advice = advice)
  if (isTRUE(header$is_ecsv)) ecsv_as_csvy(metadata) else metadata
}

# The encoding that the metadata declares, unless that is UTF-8 or the text belies it.
declared_encoding <- function(source) {
  metadata <- source$metadata
  if (is_ours(metadata) || !length(metadata)) {
    return(NULL)
  }
  dialect <- suppressWarnings(locate_schema(metadata, source$file, source$folder))$dialect
  declared <- text_of(dialect_settings(dialect)[["encoding"]])
  # The engine knows UTF-16 by its bytes.
  if (is.null(declared) || grepl("^(utf|ucs)[-_]?(8|16|2)", declared, ignore.case = TRUE)) {
    return(NULL)
  }
  count <- (source$header$body$line %||% 1) + 1000
  start <- tryCatch(front_matter(source$path, "UTF-8", count), rcsv_error_encoding = identity)
  is_utf8 <- any(nchar(start$lines, "bytes") > nchar(start$lines))
  if (!is_utf8) {
    return(declared)
  }
  warn(
    "encoding", "The metadata declares ", quoted(declared), ", but the text looks like UTF-8, and ",
    "was read as that.\nIf it is not, set `encoding`."
  )
  NULL
}

check_one_table <- function(source) {
  if (isTRUE(exact_table(source$metadata)[["tables"]] > 1)) {
    abort("format", "the file has several tables.\nUse `read_csvy_tables()`.")
  }
  source
}

# The description of each field's column. The caller's `options` outrank its spellings.
csvy_columns <- function(schema, source, options, as_factor) {
  is_ours <- is_ours(source$metadata)
  is_from_fwrite <- is_from_fwrite(source$metadata)
  fields <- if (is_from_fwrite) lapply(schema$fields, fwrite_field) else schema$fields
  names <- vapply(fields, field_name, "")
  null <- dialect_settings(schema$dialect)[["null"]]
  overruled <- c(if (!is.null(options[["na"]])) "missing", if (!is.null(options[["dec"]])) "dec")
  columns <- Map(function(field, name) {
    spec <- field_spec(field, as_factor)
    spelling <- field_spelling(field, spec$type, if (!is_ours) schema$missing)
    if (!is.null(spelling[["missing"]])) spelling$missing <- c(spelling$missing, null)
    spelling[overruled] <- NULL
    spec[c("name", "spelling")] <- list(name, spelling)
    spec
  }, fields, names)
  if (!is_ours) {
    shortfalls <- Map(field_shortfalls, fields, columns, as_factor)
    if (is_from_fwrite) shortfalls <- Map(c, shortfalls, lapply(schema$fields, fwrite_shortfall))
    is_overruled <- names %in% names(options[["types"]])
    warn_of_shortfalls(shortfalls[!is_overruled], names[!is_overruled])
  }
  columns
}

# The engine's `Schema`. Top-level keys become attributes of the table.
csvy_schema <- function(schema, source, options, as_factor) {
  if (!is.null(options[["like"]])) {
    return(drop_null(options$like[c("table", "columns")]))
  }
  metadata <- source$metadata
  exact <- exact_table(metadata)
  table <- exact[["table"]]
  attributes <- drop_null(metadata[!names(metadata) %in% reserved_table_keys(is_ours(metadata))])
  if (length(attributes)) table$attributes[names(attributes)] <- attributes
  columns <- csvy_columns(schema, source, options, as_factor)
  list(rows = exact[["rows"]], table = table, columns = columns)
}

# Whether spaces stand between the fields' names in the first row. The engine tries no space.
has_spaced_names <- function(source, names) {
  number <- source$header$body$line %||% 1
  line <- front_matter(source$path, source$encoding, number)$lines[number]
  length(names) > 1L && setequal(strsplit(gsub("\"", "", line), " ", fixed = TRUE)[[1L]], names)
}

body_dialect <- function(settings, source, fields) {
  dialect <- foreign_dialect(settings)
  if (!nzchar(dialect$sep) && has_spaced_names(source, vapply(fields, field_name, ""))) {
    dialect$sep <- " "
  }
  dialect$merges_spaces <- isTRUE(source$header$is_ecsv) && dialect$sep == " "
  if (is_from_fwrite(source$metadata)) {
    dialect$quotes_parts <- any(unlist(lapply(fields, field_type)) %in% c("list", "AsIs"))
  }
  dialect
}

# Adds what the metadata says to the caller's `options`, which outrank it. Their `sep` and `quote`
# may have any length.
csvy_options <- function(options, source, as_factor = TRUE) {
  header <- source$header
  report_header(header)
  schema <- locate_schema(source$metadata, source$file, source$folder)
  settings <- dialect_settings(schema$dialect)
  check_dialect(schema$dialect, settings)
  given <- drop_null(list(sep = options[["sep"]], quote = options[["quote"]]))
  settings[names(given)] <- given
  exact <- exact_table(source$metadata)

  says_names <- is_true(settings[["header"]]) || is_false(settings[["header"]])
  has_names <- options[["has_names"]] %||% if (says_names) is_true(settings[["header"]])
  described <- list(
    schema = csvy_schema(schema, source, options, as_factor),
    start = header$body %||% list(offset = 0, line = 1), end = header$end,
    dialect = body_dialect(settings, source, schema$fields), has_names = has_names,
    eol = as_line_end(exact[["eol"]] %||% settings[["eol"]]),
    is_resaved = isTRUE(header$is_resaved),
    sniffs = is.null(given[["sep"]]) && !isFALSE(has_names) && length(schema$fields) > 1L,
    declares_dec = is.null(options[["dec"]])
  )
  labels <- lapply(schema$fields, category_labels)
  if (any(lengths(labels) > 0L) && is.null(options[["like"]])) described$labels <- labels

  markers <- settings[["na"]] %||% texts_of(schema$missing)
  if (!is.null(settings[["null"]])) markers <- c(markers %||% "", settings[["null"]])
  markers <- options[["na"]] %||% markers
  is_empty_missing <- is.null(markers) || "" %in% markers
  described$schema$dialect <- list(
    sep = usual_sep(source$file), na = if (is_empty_missing) "" else "NA"
  )
  options[c("sep", "quote", "like")] <- NULL
  options$described <- described
  options$na <- markers
  options$encoding <- source$encoding
  options$dec <- options[["dec"]] %||% declared_dec(settings, exact)
  if (isTRUE(header$is_ecsv)) options$empty <- options[["empty"]] %||% "missing"
  if (is_from_fwrite(source$metadata)) with_fwrite_layout(options, source$path) else options
}

declared_dec <- function(settings, exact) {
  dec <- text_of(settings[["dec"]]) %||% if (!is.null(exact)) "."
  if (identical(dec, "auto")) {
    return(NULL)
  }
  if (!is.null(dec) && nchar(dec, "bytes") != 1L) {
    abort("header", "the decimal mark ", quoted(dec), " is not one ASCII character.")
  }
  dec
}

# The engine's summary of a file, with what CSVY asks for beyond its options.
csvy_summary <- function(summary, options) {
  described <- options[["described"]]
  if (is.null(described)) {
    return(summary)
  }
  for (i in which(lengths(described[["labels"]]) > 0L)) {
    declared <- described$schema$columns[[i]][["levels"]]
    levels <- summary$specs[[i]][["levels"]]
    if (is.null(declared) || !identical(levels[seq_along(declared)], declared)) next
    levels[seq_along(declared)] <- described$labels[[i]]
    if (!anyDuplicated(levels)) summary$specs[[i]]$levels <- levels
  }
  positions <- summary$positions
  if (is.unsorted(positions[positions > 0L])) {
    summary$about$table <- in_file_order(summary$about$table, positions, summary$names)
  }
  summary
}

# The numbers of the CSV columns that make up a part of the header's table.
part_columns <- function(part) {
  if (is.list(part)) unlist(lapply(c(part[["along"]], part[["parts"]]), part_columns)) else part
}

# The header's table with its parts from left to right. A part that has no column in the file
# follows the one before it.
in_file_order <- function(table, positions, names) {
  table <- as.list(table)
  added <- setdiff(seq_along(positions), part_columns(table))
  parts <- c(as.list(table[["parts"]]), as.list(added))
  places <- integer(length(parts))
  place <- 0L
  for (i in seq_along(parts)) {
    found <- positions[part_columns(parts[[i]])]
    if (any(found > 0L)) place <- min(found[found > 0L])
    places[i] <- place
  }
  order <- order(places)
  table$parts <- parts[order]
  if (!is.null(table[["names"]])) table$names <- c(table$names, names[added])[order]
  table
}
