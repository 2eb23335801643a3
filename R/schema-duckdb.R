# The query of `schema_rcsv(to = "duckdb")`.

# Line ends are spelled out, so that they survive an editor.
duckdb_string <- function(x) {
  has_ends <- grepl("[\n\r]", x)
  x <- gsub("'", "''", x, fixed = TRUE)
  ends <- gsub("\\", "\\\\", x[has_ends], fixed = TRUE)
  x[has_ends] <- gsub("\r", "\\r", gsub("\n", "\\n", ends, fixed = TRUE), fixed = TRUE)
  sprintf("%s'%s'", ifelse(has_ends, "E", ""), x)
}

duckdb_name <- function(x) sprintf("\"%s\"", gsub("\"", "\"\"", x, fixed = TRUE))

# Unlike `bracketed()`, this leaves alone a line end inside a name.
duckdb_list <- function(open, items, close, indent = "") {
  paste0(open, paste0("\n  ", indent, items, collapse = ","), "\n", indent, close)
}

duckdb_column <- function(column, position, part) {
  x <- paste0("#", position)
  text <- x
  if (part$spreadsheet) {
    text <- sprintf("regexp_replace(%s, %s, '\\1')", x, duckdb_string(guard_pattern))
  }
  enum <- sprintf("ENUM(%s)", toString(duckdb_string(column$categories)))
  if (!length(column$categories)) enum <- "VARCHAR"
  labels <- ifelse(is.na(column$levels), "NULL", duckdb_string(column$levels))
  label <- sprintf("[%s][%s]", toString(labels), x)
  untagged <- sprintf("regexp_replace(replace(%s, ',', '.'), '%s', '')", x, tag_pattern)
  micros <- function(scale) sprintf("to_microseconds(CAST(%s * %s AS BIGINT))", x, scale)
  switch(cell_form(column),
    logical = ,
    letters = ,
    bits = "BOOLEAN",
    integer = "INTEGER",
    integer64 = "BIGINT",
    double = "DOUBLE",
    tagged = c("VARCHAR", sprintf("CAST(nullif(%s, 'NA') AS DOUBLE)", untagged)),
    string = c("VARCHAR", if (part$spreadsheet) text),
    factor = if (part$spreadsheet) c("VARCHAR", sprintf("CAST(%s AS %s)", text, enum)) else enum,
    factor_codes = c("INTEGER", sprintf("CAST(%s AS %s)", label, enum)),
    string_codes = c("INTEGER", sprintf("CAST(%s AS VARCHAR)", label)),
    date = "DATE",
    epoch_days = c("DOUBLE", sprintf("DATE '1970-01-01' + CAST(floor(%s) AS INTEGER)", x)),
    datetime = "TIMESTAMPTZ",
    clock = "TIMESTAMP",
    epoch_seconds = c("DOUBLE", sprintf("to_timestamp(%s)", x)),
    time = "TIME",
    time_seconds = c("DOUBLE", sprintf("CAST(CAST(%s AS VARCHAR) AS TIME)", micros("1e6"))),
    time_days = c("DOUBLE", sprintf("CAST(CAST(%s AS VARCHAR) AS TIME)", micros("864e8"))),
    span = "INTERVAL",
    span_seconds = c("DOUBLE", micros("1e6")),
    span_days = c("DOUBLE", micros("864e8"))
  )
}

duckdb_select <- function(part, paths) {
  plan <- plan_columns(part, duckdb_column)
  names <- duckdb_name(part$names)
  paths <- duckdb_string(gsub("([*?[])", "[\\1]", paths))
  markers <- duckdb_string(part$na)
  if (length(markers) > 1L) markers <- sprintf("[%s]", toString(markers))
  quoted_nulls <- tolower(isTRUE(part$markers_may_be_quoted))
  arguments <- c(
    if (length(paths) == 1L) paths else duckdb_list("[", paths, "]", "  "),
    # The sniffer fails on the header, and a strict skip over it silently loses all rows.
    sprintf("auto_detect = false, strict_mode = false, skip = %.0f", part$lines_above),
    "header = true, hive_partitioning = false",
    sprintf("delim = %s, quote = '\"', escape = '\"'", duckdb_string(part$sep)),
    sprintf("nullstr = %s, allow_quoted_nulls = %s", markers, quoted_nulls),
    if (part$dec != ".") "decimal_separator = ','",
    if (part$row_bytes > 2e6) sprintf("max_line_size = %.0f", part$row_bytes),
    if (part$gzip) "compression = 'gzip'",
    duckdb_list("columns = {", paste0(names, ": ", duckdb_string(plan$type)), "}", "  ")
  )
  changes <- paste(plan$value, "AS", names)[!is.na(plan$value)]
  replace <- if (length(changes)) duckdb_list(" REPLACE (", changes, ")")
  paste0("SELECT *", replace, " FROM ", duckdb_list("read_csv(", arguments, ")"))
}

duckdb_query <- function(parts) {
  paste(grouped_calls(parts, duckdb_select), collapse = "\nUNION ALL\n")
}
