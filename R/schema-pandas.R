# The call of `schema_rcsv(to = "pandas")`.

pandas_column <- function(column, position, part) {
  x <- sprintf("table.iloc[:, %d]", position - 1L)
  text <- x
  if (part$spreadsheet) {
    text <- sprintf("%s.str.replace(%s, \"\\\\1\", regex=True)", x, python_string(guard_pattern))
  }
  is_ordered <- if ("ordered" %in% column[["class"]]) "True" else "False"
  categories <- python_list(column$categories)
  as_category <- sprintf(".astype(pd.CategoricalDtype(%s, %s))", categories, is_ordered)
  label <- sprintf("%s.map(%s)", x, python_labels(column$levels))
  micros <- function(x, scale) sprintf("(%s * %s).round()", x, scale)
  instants <- function(x, scale) paste0(micros(x, scale), ".astype(\"datetime64[us]\")")
  spans <- function(scale) c("float64", paste0(micros(x, scale), ".astype(\"timedelta64[us]\")"))
  untagged <- sprintf(r"[%s.str.replace(",", ".").str.replace("^N.*", "NaN", regex=True)]", x)
  zone <- sprintf(".dt.tz_convert(%s)", python_string(known_zone(column)))
  switch(cell_form(column),
    logical = ,
    bits = "boolean",
    letters = c("string", sprintf("%s.map({\"T\": True, \"F\": False}).astype(\"boolean\")", x)),
    integer = "Int32",
    integer64 = c("string", paste0(x, ".astype(\"Int64\")")),
    double = "float64",
    tagged = c("string", paste0(untagged, ".astype(\"float64\")")),
    string = c("string", if (part$spreadsheet) text),
    factor = c("string", paste0(text, as_category)),
    factor_codes = c("float64", paste0(label, as_category)),
    string_codes = c("float64", paste0(label, ".astype(\"string\")")),
    date = ,
    clock = c("string", sprintf("pd.to_datetime(%s, format=\"ISO8601\")", x)),
    epoch_days = c("float64", instants(sprintf("(%s // 1)", x), "864e8")),
    datetime = c("string", sprintf("pd.to_datetime(%s, format=\"ISO8601\", utc=True)%s", x, zone)),
    epoch_seconds = c("float64", paste0(instants(x, "1e6"), ".dt.tz_localize(\"UTC\")", zone)),
    time = ,
    span = c("string", sprintf("pd.to_timedelta(%s)", x)),
    time_seconds = ,
    span_seconds = spans("1e6"),
    time_days = ,
    span_days = spans("864e8")
  )
}

pandas_read <- function(part) {
  plan <- plan_columns(part, pandas_column)
  names <- python_string(part$names)
  numbers <- sprintf("%s: %s", names, python_list(c(part$na, "NaN")))
  markers <- ifelse(plan$type == "float64", numbers, sprintf("%s: %s", names, python_list(part$na)))
  arguments <- c(
    python_string(part$path),
    sprintf("skiprows=%.0f, header=0, sep=%s", part$lines_above, python_string(part$sep)),
    "index_col=False, keep_default_na=False",
    # Older versions round doubles wrongly without this argument, and newer ones warn of it.
    r"[**({"float_precision": "round_trip"} if pd.__version__ < "3.1" else {})]",
    if (part$dec != ".") "decimal=\",\"",
    paste0("compression=", if (part$gzip) "\"gzip\"" else "None"),
    paste0("names=", python_list(part$names)),
    paste0("na_values={", toString(markers), "}"),
    bracketed("dtype={", paste0(names, ": ", python_string(plan$type)), "}")
  )
  read <- bracketed("pd.read_csv(", arguments, ")")
  if (all(is.na(plan$value))) {
    return(read)
  }
  as_read <- sprintf("table.iloc[:, %d]", seq_along(names) - 1L)
  values <- ifelse(is.na(plan$value), as_read, plan$value)
  paste0(read, bracketed(".pipe(lambda table: pd.DataFrame({", paste0(names, ": ", values), "}))"))
}

pandas_call <- function(parts) {
  calls <- vapply(parts, pandas_read, "")
  if (length(calls) == 1L) calls else bracketed("pd.concat([", calls, "], ignore_index=True)")
}
