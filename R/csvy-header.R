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

# The first `count` lines, or without a count, the lines of all headers.
front_matter <- function(path, encoding, count = NULL) {
  request <- list(
    path = path_bytes(path), encoding = encoding, count = count, max_bytes = max_yaml_bytes
  )
  found <- call_core("read_front_matter", request)
  found[c("ends", "numbers")] <- lapply(found[c("ends", "numbers")], unlist)
  found
}

# The header that runs from line `first` of an excerpt to its closing fence at `last`.
new_header <- function(found, first, last) {
  lines <- found$lines[first:last]
  mark <- regmatches(lines[length(lines)], regexpr("^(#+ ?)?", lines[length(lines)]))
  # Some programs comment out the fences alone.
  is_marked <- startsWith(lines, trimws(mark)) | !nzchar(trimws(lines))
  is_stripped <- all(is_marked) | seq_along(lines) == length(lines)
  pattern <- paste0("^", mark, if (endsWith(mark, " ")) "?")
  lines[is_stripped] <- sub(pattern, "", lines[is_stripped])
  list(
    lines = lines, first_line = found$numbers[first],
    encoding = found$encoding, notices = found$notices,
    body = list(offset = found$ends[last], line = found$numbers[last] + 1)
  )
}

find_header <- function(path, encoding = NULL, fence = any_fence) {
  count <- 64
  repeat {
    found <- front_matter(path, encoding, count)
    fences <- grep(fence, found$lines)
    start <- match(TRUE, nzchar(trimws(found$lines)), nomatch = 1L)
    is_open <- start %in% fences
    last <- fences[fences > start][1L]
    above <- if (is.na(last)) found$lines else found$lines[seq_len(last - 1L)]
    if (!is_open && !may_be_yaml(above, start)) {
      return(NULL)
    }
    if (!is.na(last)) {
      return(new_header(found, start + is_open, last))
    }
    if (length(found$lines) < count) break
    count <- count * 16
  }
  if (is_open) {
    is_long <- max(found$ends) > max_yaml_bytes
    cause <- if (is_long) "is longer than 32 MB." else "has no closing `---`."
    abort("header", "the YAML header ", cause, line = start)
  }
}

# A header may lack its opening fence, if it starts with a key and goes on like YAML.
may_be_yaml <- function(lines, start) {
  lines <- sub("^# ?", "", lines)
  is_key <- grepl("^[[:alnum:]_.$-]+:( |$)", lines)
  isTRUE(is_key[start]) && all(is_key | grepl("^([[:space:]]|- |#|$)", lines))
}

find_headers <- function(path, encoding) {
  found <- front_matter(path, encoding)
  fences <- grep(any_fence, found$lines)
  if (!length(fences) || length(fences) %% 2L || is.null(find_header(path, encoding))) {
    abort("header", "each table must start with a header between two `---` lines.")
  }
  opening <- fences[c(TRUE, FALSE)]
  Map(function(first, last, end) {
    c(new_header(found, first + 1L, last), list(end = if (!is.na(end)) end))
  }, opening, fences[c(FALSE, TRUE)], found$ends[c(opening[-1L], NA)])
}

parse_header <- function(header, handlers = NULL, advice = NULL) {
  parsed <- parse_yaml(utils::head(header$lines, -1L), header$first_line, handlers, advice)
  as_metadata(parsed, header$first_line, advice)
}

as_metadata <- function(x, line = 1, advice = NULL) {
  if (length(x) && (!is.list(x) || is.null(names(x)))) {
    abort("header", "the header must be a set of keys with their values.", advice, line = line)
  }
  as.list(x)
}
