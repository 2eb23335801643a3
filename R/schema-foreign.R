# Calls for a file that rcsv did not write. rcsv forgives much that other tools do not, so its
# reading is compared with the text of the cells, as a strict reader finds them.

not_portable <- function(cause) {
  abort(
    "format", "other tools would misread this file, since ", cause, ".\n",
    "Read it, and write it again with `write_rcsv()`."
  )
}

# The text of each column, with its name first, or NULL if the rows are not all alike.
strict_cells <- function(part) {
  no_table <- function(condition) NULL
  tryCatch(error = no_table, warning = no_table, scan(
    part$path, rep(list(""), length(part$columns)),
    sep = part$sep, quote = "\"", skip = part$lines_above, na.strings = character(),
    multi.line = FALSE, blank.lines.skip = FALSE, encoding = "UTF-8", quiet = TRUE
  ))
}

# The spellings that all tools read, for each form of cell that a type may have.
portable_spellings <- function(type, dec) {
  day <- "[0-9]{4}-[0-9]{2}-[0-9]{2}"
  clock <- "([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9]([.][0-9]{1,6})?"
  switch(type,
    logical = c(logical = "TRUE|FALSE|True|False|true|false", letters = "T|F", bits = "0|1"),
    integer = c(integer = "-?[0-9]+"),
    integer64 = c(integer64 = "-?[0-9]+"),
    double = c(double = sprintf("-?([0-9]+([%s][0-9]+)?([eE][-+]?[0-9]+)?|Inf)|NaN", dec)),
    factor = c(factor = "(?s).*"),
    date = c(date = day),
    datetime = c(
      datetime = paste0(day, "[T ]", clock, "(Z|[-+][0-9]{2}:[0-9]{2})"),
      clock = paste0(day, "[T ]", clock)
    ),
    time = c(time = clock, span = "-?[0-9]{2,}:[0-5][0-9]:[0-5][0-9]([.][0-9]{1,6})?")
  )
}

# A usual spelling may have another meaning, as 1.234 has in German.
means_the_usual <- function(type, text, values) {
  switch(type,
    logical = all(values == substr(text, 1L, 1L) %in% c("T", "t", "1")),
    integer = ,
    double = isTRUE(all.equal(as.numeric(chartr(",", ".", text)), as.numeric(values))),
    date = isTRUE(all(as.Date(text, "%Y-%m-%d") == values)),
    factor = all(text == as.character(values)),
    TRUE
  )
}

# The form of a column whose values have this text, or NA if the tools cannot be told it.
portable_form <- function(column, text, values, dec) {
  if (column$type == "string") {
    return("string")
  }
  fits <- function(pattern) all(grepl(paste0("^(", pattern, ")\\z"), text, perl = TRUE))
  forms <- names(Filter(fits, portable_spellings(column$type, dec)))
  if (length(forms) && means_the_usual(column$type, text, values)) forms[1L] else NA_character_
}

# Gives each column its `form`, and the part its decimal mark and markers of missing values.
fit_to_foreign_cells <- function(part) {
  table <- suppressMessages(read_rcsv(part$path, echo.notes = FALSE))
  values <- unname(as.list(table))
  if (length(values) < length(part$columns)) values <- c(list(rownames(table)), values)
  above <- readLines(part$path, part$lines_above, warn = FALSE)
  if (any(nchar(gsub("[^\"]", "", above, useBytes = TRUE)) %% 2L == 1L)) {
    not_portable("a quote above its names would make them skip rows")
  }
  cells <- strict_cells(part)
  if (length(cells) != length(values) || length(cells[[1L]]) != nrow(table) + 1L) {
    not_portable("its lines are not one row of names and rows of as many cells")
  }
  if (!all(vapply(cells, function(text) all(validUTF8(text)), NA))) not_portable("it is not UTF-8")
  part$file_names <- sub("^\ufeff", "", vapply(cells, `[`, "", 1L))
  cells <- lapply(cells, `[`, -1L)

  is_missing <- lapply(values, function(x) is.na(x) & !is.nan(x))
  markers <- unique(unlist(Map(`[`, cells, is_missing)))
  part$na <- if (length(markers)) markers else ""
  is_known <- lapply(is_missing, `!`)
  known <- Map(`[`, cells, is_known)
  is_double <- vapply(part$columns, `[[`, "", "type") == "double"
  part$dec <- if (any(grepl(",", unlist(known[is_double]), fixed = TRUE))) "," else "."
  known_values <- Map(`[`, values, is_known)
  forms <- unlist(Map(portable_form, part$columns, known, known_values, MoreArgs = list(part$dec)))
  if (anyNA(forms)) {
    warn(
      "text", "Other tools do not know how the cells of ", listed(part$names[is.na(forms)]),
      " are spelled, and will read them as text.\nTo keep the types, write the table with ",
      "`write_rcsv()`."
    )
    forms[is.na(forms)] <- "string"
  }
  part$columns <- Map(function(column, form, text, x) {
    column$categories <- as.character(levels(x))
    c(column, form = form, has_spaces = any(grepl(" ", text, fixed = TRUE)))
  }, part$columns, forms, known, values)
  part$markers_may_be_quoted <- !any(vapply(known, function(text) any(text %in% part$na), NA))
  part$row_bytes <- most_row_bytes(cells)
  part
}
