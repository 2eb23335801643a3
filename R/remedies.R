# The core knows no function or argument of R. It gives a kind of remedy, which is worded here.

remedy_texts <- c(
  borrow_header =
    "If the header is lost, set `like` to a file or data frame with the same columns.",
  upgrade = "Upgrade rcsv to read it.",
  read_as_csvy = "It looks like CSVY; use `read_csvy()`.",
  open_first = "Pass a pipe or a device as a connection.",
  read_in_chunks = "Use `read_rcsv_chunked()`.",
  rewrite = "Read it and write it again first.",
  give_encoding = "If it is in another encoding, set `encoding`.",
  give_dec = "Set `dec = \".\"` or `\",\"`.",
  give_sep = "If the separator is another, set `sep`.",
  give_date_format = "If it is spelled another way, set `date_format`.",
  give_types = "Set `types` to choose others.",
  give_has_names = "Set `header` to say whether the first row holds names.",
  give_empty = "Set `empty = \"missing\"` or `\"text\"`.",
  give_eol = "To keep them, set `eol` to the file's line end.",
  give_na = "Set `na` to the texts that mean a missing value.",
  choose_other_na = "Choose another `na`."
)

word_remedy <- function(remedy) {
  if (!is.list(remedy)) {
    return(remedy_texts[[remedy]])
  }
  patterns <- gsub("/", remedy$day_mark, c("%d/%m/%Y", "%m/%d/%Y"), fixed = TRUE)
  sprintf("Set `date_format = %s` or `%s`.", quoted(patterns[1L]), quoted(patterns[2L]))
}

# The text of an error or a notice of the core.
word_report <- function(report) {
  argument <- if (!is.null(report$setting)) {
    switch(report$setting, date_formats = "date_format", rows = "subset", report$setting)
  }
  paste0(
    if (!is.null(argument)) paste0("`", argument, "` "), report$message,
    if (!is.null(report$remedy)) paste0("\n", word_remedy(report$remedy))
  )
}
