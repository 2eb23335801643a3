# The call of `schema_rcsv(to = "spark")`.

# Spark SQL would put the value of a variable in place of `${name}`.
spark_string <- function(x) {
  sprintf("'%s'", gsub("$", "\\u0024", gsub("([\\\\'])", "\\\\\\1", x), fixed = TRUE))
}

spark_column <- function(column, position, part) {
  x <- paste0("c", position)
  number <- if (part$dec == ".") x else sprintf("CAST(replace(%s, ',', '.') AS DOUBLE)", x)
  real <- function(value = NULL) c(if (part$dec == ".") "DOUBLE" else "STRING", value)
  micros <- function(scale) sprintf("CAST(round(%s * %s) AS BIGINT)", number, scale)
  span <- function(size) sprintf("make_dt_interval(0, 0, 0, CAST(%s AS DECIMAL(18, 6)))", size)
  labels <- toString(c(ifelse(is.na(column$levels), "NULL", spark_string(column$levels)), "NULL"))
  untagged <- sprintf("regexp_replace(replace(%s, ',', '.'), '%s', '')", x, tag_pattern)
  pieces <- sprintf("abs(CAST(split(%s, ':')[%d] AS DOUBLE))", x, 0:2)
  switch(cell_form(column),
    logical = "BOOLEAN",
    letters = ,
    bits = c("STRING", sprintf("CAST(%s AS BOOLEAN)", x)),
    integer = "INT",
    integer64 = "BIGINT",
    double = real(if (part$dec != ".") number),
    tagged = c("STRING", sprintf("CAST(nullif(%s, 'NA') AS DOUBLE)", untagged)),
    string = ,
    factor = c("STRING", if (part$spreadsheet) {
      sprintf("regexp_replace(%s, %s, '$1')", x, spark_string(guard_pattern))
    }),
    factor_codes = ,
    string_codes = c("INT", sprintf("CAST(element_at(array(%s), %s) AS STRING)", labels, x)),
    date = "DATE",
    epoch_days = real(sprintf("date_from_unix_date(CAST(floor(%s) AS INT))", number)),
    datetime = "TIMESTAMP",
    clock = "TIMESTAMP_NTZ",
    epoch_seconds = real(sprintf("timestamp_micros(%s)", micros("1e6"))),
    time = ,
    span = c("STRING", span(sprintf(
      "(%s * 3600 + %s * 60 + %s) * IF(%s LIKE '-%%', -1, 1)", pieces[1L], pieces[2L], pieces[3L], x
    ))),
    time_seconds = ,
    span_seconds = real(span(number)),
    time_days = ,
    span_days = real(span(paste(number, "* 86400")))
  )
}

spark_read <- function(part, paths) {
  markers <- part$na[nzchar(part$na)]
  if (length(markers) > 1L) not_portable("Spark takes only one marker of missing values")
  if (part$is_foreign && part$lines_above > 0) not_portable("Spark cannot skip its first lines")
  plan <- plan_columns(part, spark_column)
  folder <- dirname(paths[1L])
  if (length(paths) > 1L && identical(paths, folder_files(folder))) paths <- folder
  paths <- python_string(gsub("([][*?{}\\\\])", "\\\\\\1", paths))
  schema <- toString(sprintf("`%s` %s", gsub("`", "``", part$names, fixed = TRUE), plan$type))
  arguments <- c(
    if (length(paths) == 1L) paths else bracketed("[", paths, "]"),
    paste0("sep=", python_string(gsub("\\", "\\\\", part$sep, fixed = TRUE))),
    if (part$lines_above > 0) "comment=\"#\"",
    "header=True, escape='\"', multiLine=True, mode=\"FAILFAST\"",
    # With the empty marker, Spark would take `""` for a missing value too.
    paste0("nullValue=", if (length(markers)) python_string(markers) else "\"\\0\""),
    paste0("schema=", python_string(schema))
  )
  reader <- sprintf("spark.read.option(\"lineSep\", %s)", python_string(part$eol))
  read <- paste0(reader, bracketed(".csv(", arguments, ")"))
  if (all(is.na(plan$value))) {
    return(read)
  }
  places <- paste0("c", seq_along(part$names))
  paste0(
    read, ".toDF(", toString(python_string(places)), ")",
    bracketed(".selectExpr(", python_string(ifelse(is.na(plan$value), places, plan$value)), ")"),
    ".toDF(", toString(python_string(part$names)), ")"
  )
}

spark_call <- function(parts) {
  calls <- grouped_calls(parts, spark_read)
  paste(c(calls[1L], sprintf(".union(%s)", calls[-1L])), collapse = "")
}
