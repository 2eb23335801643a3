# Finds the fields and the dialect of a table in CSVY metadata, whichever shape that has.

as_keys <- function(x) if (is.list(x) && !is.null(names(x))) x else list()

path_parts <- function(path) {
  path <- sub("[.](gz|bz2|xz|zip)$", "", path, ignore.case = TRUE)
  parts <- strsplit(path, "[/\\\\]")[[1L]]
  parts[!parts %in% c("", ".")]
}

# How well a resource's `path`, which starts in `folder`, names `file`: Inf if it leads there, the
# number of its parts if the file's path ends with them, a half for the same base name, or 0.
path_score <- function(path, file, folder) {
  absolute <- function(path) path_parts(normalizePath(native_path(path), "/", mustWork = FALSE))
  wanted <- if (is_url(file)) path_parts(file) else absolute(file)
  parts <- path_parts(path)
  if (!is.null(folder) && identical(absolute(file.path(folder, path)), wanted)) {
    return(Inf)
  }
  is_end_of <- function(whole) identical(utils::tail(whole, length(parts)), parts)
  if (is_end_of(wanted) || is_end_of(path_parts(file))) {
    return(length(parts))
  }
  if (identical(utils::tail(parts, 1L), utils::tail(wanted, 1L))) 0.5 else 0
}

# The resource that describes `file`.
locate_resource <- function(metadata, file, folder) {
  resources <- metadata[["resources"]]
  if (!is.list(resources) || !length(resources) || !is.null(names(resources))) {
    return(as_keys(resources))
  }
  resources <- lapply(resources, as_keys)
  if (length(resources) == 1L) {
    return(resources[[1L]])
  }
  paths <- lapply(resources, function(resource) texts_of(resource[["path"]]))
  score <- function(paths) max(0, vapply(paths, path_score, 1, file, folder))
  scores <- if (is_string(file) && !is_literal(file)) vapply(paths, score, 1) else 0
  best <- which(scores == max(scores))
  if (max(scores) == 0.5 && length(best) > 1L) {
    abort(
      "header", "the metadata describes ", listed(unlist(paths[best])), ", and the file could be ",
      "any of them.\nSet `metadata` to a list with one of its `resources`."
    )
  }
  if (max(scores) < 1) {
    shown <- paths[[best[1L]]] %||% text_of(resources[[best[1L]]][["name"]]) %||% "the first"
    warn("metadata", "No resource has the file's path, so ", listed(shown), " was used.")
  }
  resources[[best[1L]]]
}

# A schema or a dialect, which may be given as the path of a file in `folder`.
follow_link <- function(value, key, folder) {
  if (!is_string(value)) {
    return(as_keys(value))
  }
  obstacle <- if (grepl("^[[:alpha:]][[:alnum:]+.-]*://", value)) {
    "is a URL, which is never fetched"
  } else if (grepl("^([/\\\\~]|[[:alpha:]]:)", value)) {
    "is not a relative path"
  } else if (is.null(folder)) {
    "is a relative path, but the table came from no folder"
  } else if (!utils::file_test("-f", native_path(file.path(folder, value)))) {
    paste("is no file in", quoted(folder))
  }
  if (!is.null(obstacle)) {
    warn("metadata", "The ", key, " ", quoted(value), " ", obstacle, ", so it was not followed.")
    return(list())
  }
  path <- file.path(folder, value)
  naming_file(path, read_metadata_file(path, metadata_format(path) %||% "yaml"))
}

# Fields may be keyed by name, or be bare names.
as_fields <- function(fields) {
  fields <- as.list(fields)
  Map(function(field, key) {
    if (!is.list(field)) field <- if (nzchar(key)) list(type = field) else list(name = field)
    if (is.null(field[["name"]]) && nzchar(key)) field$name <- key
    field
  }, fields, names(fields) %||% character(length(fields)), USE.NAMES = FALSE)
}

folder_of <- function(file) if (is_local_path(file)) dirname(file)

# The `fields`, `missing` texts and `dialect` of `file`. Paths in the metadata start in `folder`.
locate_schema <- function(metadata, file, folder = folder_of(file)) {
  resource <- locate_resource(metadata, file, folder)
  linked <- function(place, key) follow_link(place[[key]], key, folder)
  schemas <- list(metadata, linked(metadata, "schema"), resource, linked(resource, "schema"))
  schema <- Find(function(place) !is.null(place[["fields"]]), schemas) %||% list()
  missing <- lapply(c(list(schema), schemas), `[[`, "missingValues")

  flat_keys <- if (is_ours(metadata)) our_dialect_keys else flat_dialect_keys
  nested <- c(linked(resource, "dialect"), linked(metadata, "dialect"))
  if (!is_ours(metadata)) nested <- c(nested, as_keys(metadata[["csv_dialect"]]))
  dialect <- c(
    resource[names(resource) %in% "encoding"], metadata[names(metadata) %in% flat_keys],
    nested[names(nested) != "csv"], as_keys(nested[["csv"]])
  )
  list(
    fields = as_fields(schema[["fields"]]), missing = Find(Negate(is.null), missing),
    dialect = drop_null(dialect)
  )
}
