# The call of `schema_rcsv(to = "polars")`.

polars_column <- function(column, position, part) {
  x <- sprintf("pl.nth(%d)", position - 1L)
  text <- x
  if (part$spreadsheet) {
    text <- sprintf("%s.str.replace(%s, \"$1\")", x, python_string(guard_pattern))
  }
  enum <- sprintf("pl.Enum(%s)", python_list(column$categories))
  label <- function(type) {
    labels <- python_labels(column$levels)
    sprintf("%s.replace_strict(%s, default=None, return_dtype=%s)", x, labels, type)
  }
  whole <- function(x, scale) sprintf("(%s * %s).round().cast(pl.Int64)", x, scale)
  zone <- sprintf(".dt.convert_time_zone(%s)", python_string(known_zone(column)))
  span <- sprintf(r"[%s.str.strip_prefix("-").str.split(":").list.get(%d).cast(float)]", x, 0:2)
  instant <- function(offset) {
    paste0(
      x, if (isTRUE(column$has_spaces)) ".str.replace(\" \", \"T\")",
      ".str.to_datetime(\"%Y-%m-%dT%H:%M:%S%.f", offset, "\", time_unit=\"us\")"
    )
  }
  untagged <- sprintf(r"[%s.str.replace(",", ".").str.replace("%s", "")]", x, tag_pattern)
  duration <- function(scale) paste0(whole(x, scale), ".cast(pl.Duration(\"us\"))")
  sign <- sprintf("(1 - 2 * %s.str.starts_with(\"-\"))", x)
  switch(cell_form(column),
    logical = "pl.Boolean",
    letters = c("pl.String", sprintf("%s.replace_strict({\"T\": True, \"F\": False})", x)),
    bits = c("pl.Int8", paste0(x, ".cast(pl.Boolean)")),
    integer = "pl.Int32",
    integer64 = "pl.Int64",
    double = "pl.Float64",
    tagged = c("pl.String", paste0(untagged, ".replace(\"NA\", None).cast(pl.Float64)")),
    string = c("pl.String", if (part$spreadsheet) text),
    factor = c("pl.String", sprintf("%s.cast(%s)", text, enum)),
    factor_codes = c("pl.Int32", label(enum)),
    string_codes = c("pl.Int32", label("pl.String")),
    date = c("pl.String", paste0(x, ".str.to_date(\"%Y-%m-%d\")")),
    epoch_days = c("pl.Float64", paste0(x, ".floor().cast(pl.Int32).cast(pl.Date)")),
    datetime = c("pl.String", paste0(instant("%#z"), zone)),
    clock = c("pl.String", instant("")),
    epoch_seconds = {
      c("pl.Float64", paste0(whole(x, "1e6"), ".cast(pl.Datetime(\"us\", \"UTC\"))", zone))
    },
    time = c("pl.String", paste0(x, ".str.to_time(\"%H:%M:%S%.f\")")),
    time_seconds = c("pl.Float64", paste0(whole(x, "1e9"), ".cast(pl.Time)")),
    time_days = c("pl.Float64", paste0(whole(x, "864e11"), ".cast(pl.Time)")),
    span = c("pl.String", paste0(
      whole(sprintf("(%s * 3600 + %s * 60 + %s) * %s", span[1L], span[2L], span[3L], sign), "1e6"),
      ".cast(pl.Duration(\"us\"))"
    )),
    span_seconds = c("pl.Float64", duration("1e6")),
    span_days = c("pl.Float64", duration("864e8"))
  )
}

polars_read <- function(part) {
  plan <- plan_columns(part, polars_column)
  # polars misreads names that hold quotes, so their row is skipped too.
  line_end <- charToRaw(if (part$eol == "\r") "\r" else "\n")
  above <- part$lines_above + 1 + sum(charToRaw(paste(part$file_names, collapse = "")) == line_end)
  arguments <- c(
    python_string(part$path),
    sprintf("skip_lines=%.0f, has_header=False, separator=%s", above, python_string(part$sep)),
    "glob=False, raise_if_empty=False",
    if (any(nzchar(part$na))) paste0("null_values=", python_list(part$na[nzchar(part$na)])),
    if (part$dec != ".") "decimal_comma=True",
    if (part$eol == "\r") "eol_char=\"\\r\"",
    bracketed("schema={", paste0(python_string(part$names), ": ", plan$type), "}")
  )
  changes <- plan$value[!is.na(plan$value)]
  read <- bracketed("pl.read_csv(", arguments, ")")
  paste0(read, if (length(changes)) bracketed(".with_columns(", changes, ")"))
}

polars_call <- function(parts) {
  calls <- vapply(parts, polars_read, "")
  if (length(calls) == 1L) calls else bracketed("pl.concat([", calls, "])")
}
