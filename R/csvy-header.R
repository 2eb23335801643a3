#' Get the YAML header of a CSVY file
#'
#' Reads no more of the file than it takes to find the header.
#'
#' @param file A path or a connection.
#' @param yaml_rxp A regular expression for the fences round the header. If it is not given,
#'   `# ---` is a fence too.
#' @param verbose Warn if there is no header.
#' @return The lines after the opening fence, up to and with the closing one, less their `#`; or
#'   `NULL` if there is no header.
#' @examples
#' file <- tempfile(fileext = ".csvy")
#' writeLines(c("#---", "#name: gauges", "#---", "depth", "1.5"), file)
#' get_yaml_header(file)
#' @export
get_yaml_header <- function(file, yaml_rxp = "^\\#*---[[:space:]]*$", verbose = TRUE) {
  fence <- if (missing(yaml_rxp)) any_fence else check_string(yaml_rxp)
  header <- with_source(file, function(path) find_header(path, fence = fence))
  if (is.null(header) && check_flag(verbose)) warn("header", "No YAML header was found.")
  header$lines
}

any_fence <- "^(#+ ?)?---[[:space:]]*$"

# The most lines that may stand above a header, and the lines that show whether there is one.
max_titles <- 5L
few_lines <- max_titles + 3

# The first `count` lines, or without a count, the lines of all headers.
front_matter <- function(path, encoding, count = NULL) {
  request <- list(
    path = path_bytes(path), encoding = encoding, count = count, max_bytes = max_yaml_bytes
  )
  found <- call_core("read_front_matter", request)
  found[c("ends", "numbers")] <- lapply(found[c("ends", "numbers")], unlist)
  found
}

# The first few lines, to tell what a file is. Its faults are left for the read to report.
peek_lines <- function(path, encoding = NULL) {
  read <- function(encoding) {
    tryCatch(front_matter(path, encoding, few_lines)$lines, rcsv_error = function(error) NULL)
  }
  as.character(read(encoding) %||% read("windows-1252"))
}

starts_rcsv <- function(lines) grepl("^\"?#[{]\"*rcsv", lines[1L], perl = TRUE)

may_start_csvy <- function(lines) {
  !starts_rcsv(lines) && (starts_ecsv(lines) || !is.null(locate_header(lines, any_fence)))
}

# A header made of `lines`, which runs from line `first` of an excerpt to line `last`.
new_header <- function(lines, found, first, last) {
  list(
    lines = lines, first_line = found$numbers[first],
    encoding = found$encoding, notices = found$notices,
    body = list(offset = found$ends[last], line = found$numbers[last] + 1)
  )
}

# The header whose closing fence is at line `last` of an excerpt.
fenced_header <- function(found, first, last) {
  lines <- found$lines[first:last]
  sep <- spreadsheet_sep(lines)
  mended <- if (!is.null(sep)) mend_lines(lines, sep)
  header <- new_header(without_hashes(mended$lines %||% lines), found, first, last)
  header$is_resaved <- !is.null(sep)
  header$doubtful_lines <- header$first_line - 1 + which(as.logical(mended$is_doubtful))
  header
}

# The last line is the closing fence, which shows how the others are commented out.
without_hashes <- function(lines) {
  last <- length(lines)
  mark <- regmatches(lines[last], regexpr("^(#+ ?)?", lines[last]))
  # Some programs comment out the fences alone.
  is_marked <- startsWith(lines, trimws(mark)) | !grepl("[^[:space:]]", lines, perl = TRUE)
  marked <- if (all(is_marked)) seq_along(lines) else last
  pattern <- paste0("^", mark, if (endsWith(mark, " ")) "?")
  lines[marked] <- sub(pattern, "", lines[marked], perl = TRUE)
  lines
}

# Where the header lies among the first `lines` of a file: NULL if there is none, or else the
# numbers of its `first` and `last` line, and of any `titles` above it. `last` is NA if these lines
# do not hold the end.
locate_header <- function(lines, fence) {
  is_fence <- grepl(fence, lines)
  if (identical(fence, any_fence)) is_fence <- is_fence | grepl(resaved_fence, lines, perl = TRUE)
  start <- match(TRUE, grepl("[^[:space:],;]", lines, perl = TRUE), nomatch = 1L)
  fences <- which(is_fence & seq_along(lines) > start)
  if (isTRUE(is_fence[start])) {
    return(list(first = start + 1L, last = fences[1L], is_opened = TRUE))
  }
  if (opens_under_titles(lines, fences)) {
    titles <- start:(fences[1L] - 1L)
    return(list(first = fences[1L] + 1L, last = fences[2L], is_opened = TRUE, titles = titles))
  }
  first_key <- match(TRUE, is_yaml_key(utils::head(lines, start + max_titles)))
  end <- if (length(fences)) fences[1L] - 1L else length(lines)
  if (isTRUE(first_key <= end) && may_be_yaml(lines[first_key:end])) {
    titles <- if (first_key > start) start:(first_key - 1L)
    list(first = first_key, last = fences[1L], is_opened = FALSE, titles = titles)
  }
}

is_yaml_key <- function(lines) grepl("^\"?(# ?)?[[:alnum:]_.$-]+:( |[\",;]*$)", lines, perl = TRUE)

# A header may lack its opening fence, if it starts with a key and goes on like YAML. One that has
# fields is a header even if it is damaged.
may_be_yaml <- function(lines) {
  is_yaml <- is_yaml_key(lines) | grepl("^\"?([[:space:]]|- |#|$)", lines, perl = TRUE)
  has_fields <- any(grepl("^[\"# -]*fields:", lines, perl = TRUE))
  all(is_yaml) || has_fields
}

# Whether the first fence stands under a few lines of titles, and opens a header.
opens_under_titles <- function(lines, fences) {
  length(fences) > 0L && fences[1L] <= max_titles + 1L && is_yaml_key(lines[fences[1L] + 1L])
}

find_header <- function(path, encoding = NULL, fence = any_fence) {
  count <- few_lines
  repeat {
    found <- front_matter(path, encoding, count)
    is_ecsv <- starts_ecsv(found$lines)
    is_all <- length(found$lines) < count
    place <- if (is_ecsv) locate_ecsv(found$lines, is_all) else locate_header(found$lines, fence)
    if (is.null(place) || !is.na(place$last) || is_all) break
    count <- count * 16
  }
  if (is.null(place) || is.na(place$last)) {
    if (isTRUE(place$is_opened) && is.null(place$titles)) {
      is_long <- max(found$ends) > max_yaml_bytes
      cause <- if (is_long) "is longer than 32 MB." else "has no closing `---`."
      abort("header", "the YAML header ", cause, line = place$first - 1L)
    }
    return(NULL)
  }
  header <- (if (is_ecsv) ecsv_header else fenced_header)(found, place$first, place$last)
  if (!is.null(place$titles)) header$titles <- found$lines[place$titles]
  header
}

find_headers <- function(path, encoding) {
  found <- front_matter(path, encoding)
  fences <- grep(any_fence, found$lines)
  if (!length(fences) || length(fences) %% 2L || is.null(find_header(path, encoding))) {
    abort("header", "each table must start with a header between two `---` lines.")
  }
  opening <- fences[c(TRUE, FALSE)]
  closing <- fences[c(FALSE, TRUE)]
  lapply(seq_along(opening), function(i) {
    header <- fenced_header(found, opening[i] + 1L, closing[i])
    if (i < length(opening)) header$end <- found$ends[opening[i + 1L]]
    header
  })
}

parse_header <- function(header, handlers = NULL, advice = NULL) {
  if (isTRUE(header$is_resaved)) {
    advice <- c("\nA spreadsheet has saved this file, and cut up its header past mending.", advice)
    advice <- paste(advice, collapse = "")
  }
  parsed <- parse_yaml(utils::head(header$lines, -1L), header$first_line, handlers, advice)
  as_metadata(parsed, header$first_line, advice)
}

as_metadata <- function(x, line = 1, advice = NULL) {
  if (length(x) && (!is.list(x) || is.null(names(x)))) {
    abort("header", "the header must be a set of keys with their values.", advice, line = line)
  }
  as.list(x)
}

# Tells what was odd about a header that is about to be used.
report_header <- function(header) {
  raise_notices(header$notices)
  if (length(header$titles)) {
    warn("header", "The text above the YAML header was passed over: ", listed(header$titles), ".")
  }
  if (isTRUE(header$is_resaved)) {
    inform(
      "spreadsheet", "A spreadsheet saved this file. Its header was put together again, but ",
      "numbers may have been rounded to 15 digits, and text such as 007 respelled."
    )
  }
  if (length(header$doubtful_lines)) {
    warn(
      "spreadsheet", "A spreadsheet cut up the YAML header, and may have changed quotes or ",
      "numbers in it. Check line ", toString(utils::head(header$doubtful_lines, 10L)), "."
    )
  }
}
