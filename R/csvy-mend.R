# Puts together a YAML header that a spreadsheet took for rows of cells. It cuts each line at its
# commas, quotes some pieces and pads the row. LibreOffice also drops the quotes round a piece, and
# the space before them.

resaved_fence <- "^\"?(#+ ?)?---\"?[,;\t|]*$"

# The separator with which a spreadsheet saved the lines of a header, or NULL if none did.
spreadsheet_sep <- function(lines) {
  fence <- lines[[length(lines)]]
  padding <- sub("^\"?(#+ ?)?--- *\"?", "", fence)
  # A whole cell in quotes, which holds a comment, a fence, or a key with its colon.
  quoted_line <- "^\"(#|---|[ -]*[\\w.]+:)([^\"]|\"\")*+\"([,;]|$)"
  if (grepl("^[,;|]", padding) || (startsWith(padding, "\t") && all(grepl("\t", lines)))) {
    substr(padding, 1L, 1L)
  } else if (any(grepl(quoted_line, lines, perl = TRUE))) {
    ","
  }
}

# The cells of each line, without the padding. A line with an open quote stays whole.
split_cells <- function(lines, sep) {
  pattern <- sprintf("\\G(\"([^\"]|\"\")*+\"|[^\"%1$s][^%1$s]*+|)[%1$s]", sep)
  ended <- paste0(lines, sep)
  Map(function(cells, line) {
    if (sum(nchar(cells)) <= nchar(line)) {
      return(line)
    }
    cells <- substr(cells, 1L, nchar(cells) - 1L)
    is_quoted <- startsWith(cells, "\"")
    inside <- substr(cells[is_quoted], 2L, nchar(cells[is_quoted]) - 1L)
    cells[is_quoted] <- gsub("\"\"", "\"", inside, fixed = TRUE)
    cells[seq_len(max(1L, which(nzchar(cells))))]
  }, regmatches(ended, gregexpr(pattern, ended, perl = TRUE)), lines)
}

# In our JSON a space follows each comma, so a piece without one has lost its quotes.
with_json_quotes <- function(cells) {
  is_bare <- !grepl("^([ \"[{]|(-?[0-9][0-9.e+-]*|true|false|null)[]}']*$)", cells)
  is_bare[1L] <- FALSE
  cells[is_bare] <- paste0("\"", cells[is_bare], "\"")
  cells
}

# The `lines` as they were, and for each whether that `is_doubtful`.
mend_lines <- function(lines, sep) {
  rows <- split_cells(lines, sep)
  starts <- vapply(rows, `[[`, "", 1L)
  is_json <- grepl("^[# -]*rcsv: ", starts)
  # A line such as `sep: ','` was cut at the very mark that it declares.
  is_mark <- grepl("^[# -]*(sep|delimiter|dec|decimal|decimalChar|groupChar): ['\"]$", starts)
  # The file was cut at its own separator, though it may have been saved with another.
  declares_comma <- any(grepl("^[# ]*(dec|decimal|decimalChar): ['\"]?(,|$)", starts))
  cut_at <- if (declares_comma && sep != ",") sep else ","
  rows[is_json] <- if (cut_at == ",") lapply(rows[is_json], with_json_quotes) else rows[is_json]
  mended <- vapply(rows, paste, "", collapse = cut_at, USE.NAMES = FALSE)
  quotes <- substring(starts[is_mark], nchar(starts[is_mark]))
  mended[is_mark] <- paste0(starts[is_mark], cut_at, quotes)
  is_changed <- function(cells) !all(startsWith(cells[-1L], " "))
  list(lines = mended, is_doubtful = !is_json & !is_mark & vapply(rows, is_changed, NA))
}
