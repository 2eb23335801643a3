# What reading finds wrong with a file only when it makes R's objects, for `validate_rcsv()`.

# The warnings that are raised as the objects are made, and not by the engine's reader.
object_warnings <- paste0(
  "rcsv_warning_", c("class", "zone", "s4", "repeated_levels", "groups", "nested_key")
)

# Gives a data frame like that of `validate_rcsv()`. All columns are made without rows. Only those
# whose attributes speak of their values are read, so a usual file costs no more than its header.
object_problems <- function(path, options) {
  state <- list2env(list(found = character(), column = character()), parent = emptyenv())
  note <- function(condition) {
    state$found <- c(state$found, conditionMessage(condition))
    state$column <- c(state$column, condition[["column"]] %||% NA)
  }
  # Runs a step and gives its value, or NULL if it fails. Other problems are the engine's to list.
  attempt <- function(step, warnings) {
    note_warning <- function(condition) {
      if (inherits(condition, warnings)) note(condition)
      invokeRestart("muffleWarning")
    }
    note_error <- function(error) {
      if (grepl("the header contradicts the data", conditionMessage(error), fixed = TRUE)) note(error)
      NULL
    }
    tryCatch(
      withCallingHandlers(suppressMessages(step), rcsv_warning = note_warning),
      rcsv_error = note_error
    )
  }

  summary <- attempt(inspect(path, options), object_warnings)
  root <- if (!is.null(summary)) attempt(empty_tree(summary), object_warnings)
  if (!is.null(root)) {
    positions <- columns_with_claims(root)
    attempt(assemble_table(root, 0, NULL, partial = TRUE), object_warnings)
    if (length(positions) || length(root$along)) {
      table <- attempt(read_tree(path, options, positions), object_warnings)
      if (!is.null(table)) {
        table$dropped <- NULL
        attempt(as_result(table, FALSE), "rcsv_warning")
      }
    }
  }
  is_first <- !duplicated(state$found)
  list2DF(list(
    line = rep(NA_integer_, sum(is_first)), column = state$column[is_first],
    expected = rep("attributes that fit the values", sum(is_first)), found = state$found[is_first]
  ))
}

# The positions of the columns whose values must bear out what the header says of them.
columns_with_claims <- function(root) {
  makes_claims <- function(node) {
    spec <- node$spec
    is_group(node) || spec$type == "list" || "factor" %in% setdiff(spec_classes(spec), spec$type) ||
      any(c("tsp", "names", "index", ".S3Class") %in% names(spec[["attributes"]]))
  }
  described <- which_have_specs(root$parts)
  attrs <- root$spec[["attributes"]]
  key <- if ("data.table" %in% root$spec[["class"]] && is.character(attrs[["sorted"]])) attrs[["sorted"]]
  union(described[vapply(root$parts[described], makes_claims, NA)], which(names(root$parts) %in% key))
}
