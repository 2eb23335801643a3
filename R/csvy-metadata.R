#' Read and write CSVY metadata
#'
#' A metadata file holds in YAML or JSON what a CSVY header would. Names and levels stay text, even
#' when spelled `no` or `010`, and nothing in the file is evaluated.
#'
#' @param file For `read_metadata()`, a `.yaml`, `.yml`, `.json`, CSVY or rcsv file. For
#'   `write_metadata()`, a `.yaml`, `.yml` or `.json` file; any other gives a warning, and is not
#'   written.
#' @param metadata_list A named list.
#' @param handlers Handlers for [yaml::yaml.load()] or [yaml::as.yaml()].
#' @param ... Layout options of [yaml::as.yaml()], such as `indent`.
#' @return `read_metadata()` gives a list; for an rcsv file, its notes, attributes and
#'   `fields`. `write_metadata()` gives `NULL`, invisibly.
#' @examplesIf requireNamespace("yaml", quietly = TRUE)
#' file <- tempfile(fileext = ".yaml")
#' write_metadata(list(name = "gauges", fields = list(list(name = "depth", type = "number"))), file)
#' str(read_metadata(file))
#' @export
read_metadata <- function(file, handlers = NULL) {
  format <- if (!is_connection(file)) metadata_format(check_path(file))
  with_source(file, function(path) {
    if (is.null(format)) {
      header <- find_header(path)
      return(if (is.null(header)) rcsv_metadata(path) else parse_header(header, handlers))
    }
    found <- front_matter(path, NULL, max_yaml_bytes)
    if (max(0, found$ends) > max_yaml_bytes) abort("header", "the metadata is longer than 32 MB.")
    raise_notices(found$notices)
    as_metadata(switch(format,
      json = resolve_json(decode_json(paste(found$lines, collapse = "\n"), is_document = TRUE)),
      yaml = parse_yaml(found$lines, handlers = handlers)
    ))
  })
}

#' @rdname read_metadata
#' @export
write_metadata <- function(metadata_list = NULL, file = NULL, handlers = NULL, ...) {
  if (!is.list(metadata_list)) refuse("metadata_list", "a list")
  format <- metadata_format(check_string(file))
  if (is.null(format)) {
    warn("extension", "`file` must end in .yaml, .yml or .json, so no metadata was written.")
  } else if (format == "json") {
    write_text(paste0(encode_json(as_json(metadata_list), is_document = TRUE), "\n"), file)
  } else {
    write_text(format_yaml(metadata_list, handlers, ...), file)
  }
  invisible(NULL)
}

metadata_format <- function(file) {
  switch(tolower(tools::file_ext(file)), yaml = , yml = "yaml", json = "json")
}

# Makes parsed JSON look like parsed YAML.
resolve_json <- function(x) {
  as_whole <- function(x) if (is.double(x) && x == trunc(x) && abs(x) < 2^31) as.integer(x) else x
  resolve_yaml(if (is.list(x)) rapply(x, as_whole, how = "replace") else x)
}

as_json <- function(x) {
  if (is.list(x)) lapply(x, as_json) else if (is.object(x)) as.character(x) else x
}

# The engine's safe write, for text that has no table.
write_text <- function(text, file) {
  nothing <- list(names = character(), schema = list(rows = 0), layout = list(preamble = text))
  write_tables(list(nothing), file, 1)
}

rcsv_metadata <- function(path) {
  summary <- inspect(path)
  columns <- summary_columns(summary)[summary$positions > 0L]
  about <- summary$about
  own <- about$table$attributes
  c(
    own[setdiff(names(own), reserved_table_keys)],
    drop_null(list(notes = if (length(about$notes)) about$notes, rows = about$rows)),
    list(fields = lapply(columns, as_field, NULL, about$dialect$dec))
  )
}

# The metadata file that belongs to a file without a header, if any does.
detect_metadata_file <- function(file, column_names) {
  folder <- dirname(file)
  candidates <- list.files(folder, "[.](ya?ml|json)$", ignore.case = TRUE)
  namesakes <- candidates[file_stem(candidates) %in% c(file_stem(file), basename(file))]
  if (length(namesakes)) {
    return(file.path(folder, namesakes[1L]))
  }
  fits <- function(path) {
    metadata <- read_metadata(path)
    names <- vapply(locate_schema(metadata, file)$fields, field_name, "")
    length(names) && setequal(names, column_names(metadata))
  }
  only <- file.path(folder, candidates)
  if (length(only) == 1L && tryCatch(fits(only), rcsv_error = function(error) FALSE)) only
}
