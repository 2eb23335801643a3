# What the commands of `use_rcsv_git()` run. Repositories hold the names of the two drivers, of
# their environment variables and their exit statuses, so none of those may change.

# With any other status, as when R fails to start, the command lets git work on the text.
# * done: the diff is printed, or the merge is clean;
# * marked: the merged file has conflict markers;
# * unmarked: there are conflicts that R could not mark, so even a clean text merge must stop.
driver_status <- c(declined = 1L, done = 10L, marked = 11L, unmarked = 12L)

git_diff_driver <- function() {
  side <- function(name) {
    variable <- function(ending) Sys.getenv(paste0("RCSV_", name, ending))
    list(file = local_path(variable("")), path = variable("_PATH"), id = variable("_ID"))
  }
  colour <- Sys.getenv("RCSV_COLOUR") == "always"
  exit_with(print_git_diff(side("OLD"), side("NEW"), colour), Sys.getenv("RCSV_NEW_PATH"))
}

git_merge_driver <- function() {
  files <- Sys.getenv(c("RCSV_OURS", "RCSV_THEIRS", "RCSV_BASE"))
  files <- structure(lapply(files, local_path), names = c("ours", "theirs", "base"))
  path <- Sys.getenv("RCSV_PATH")
  exit_with(merge_git_files(files, path, as.integer(Sys.getenv("RCSV_MARKER"))), path)
}

# A name such as "~" or "stdin" must not mean to R what it usually does.
local_path <- function(path) {
  if (grepl("^([/\\\\]|[A-Za-z]:[/\\\\])", path, useBytes = TRUE)) path else paste0("./", path)
}

tell_git <- function(path, lines) {
  writeLines(c(paste0("rcsv: ", encodeString(path), ": ", lines[1L]), lines[-1L]), stderr())
}

# A warning says that a value may differ from the one written, so it ends the work as an error does.
exit_with <- function(work, path) {
  decline <- function(condition) {
    tell_git(path, paste("taken as text, since", conditionMessage(condition)))
    "declined"
  }
  outcome <- tryCatch(suppressMessages(work), warning = decline, error = decline)
  quit("no", driver_status[[outcome]])
}

print_git_diff <- function(old, new, colour) {
  old <- as_version(file_for_diff(old), "old")
  new <- as_version(file_for_diff(new), "new")
  changes <- tryCatch(
    diff_versions(old, new, choose_key(NULL, list(new, old))),
    rcsv_error_key = function(error) diff_versions(old, new, NULL)
  )
  if (nrow(changes)) {
    print(changes, n = Inf, width = Inf, colour = colour)
  } else {
    writeLines("The table is the same; only its layout or its order of rows has changed.")
  }
  "done"
}

# Puts the merge in the place of `files$ours`, and gives the name of a status. A CSV file and its
# sidecar come in separate calls, each of which merges the whole table and keeps its own part.
merge_git_files <- function(files, path, marker_size) {
  has_base <- file.size(files$base) > 0
  tables <- files_for_merge(files[c(merge_sides, if (has_base) "base")], path)
  keys <- lapply(tables, stored_key)
  if (is.null(keys$ours) || is.null(keys$theirs)) {
    return("declined")
  }
  key <- keys[[if (identical(changed_side(keys), "theirs")) "theirs" else "ours"]]
  versions <- Map(as_version, tables, names(tables), key = list(key))
  versions$base <- versions$base %||% empty_version(versions$ours, key)
  choose_key(key, versions)

  merged <- merge_versions(versions, key, "ours")
  as_text <- function(merged) merged_records(merged, versions, key, is_sidecar_path(path))
  if (!nrow(merged$conflicts)) {
    replace_file(files$ours, unlist(as_text(merged)[c("head", "rows")]), is_gzip_name(path))
    return("done")
  }
  unmarked <- function(condition) NULL
  sides <- tryCatch(error = unmarked, warning = unmarked, {
    list(ours = as_text(merged), theirs = as_text(merge_versions(versions, key, "theirs")))
  })
  is_clean <- !is.null(sides) && identical(sides$ours[c("head", "rows")], sides$theirs[c("head", "rows")])
  if (!is_clean) tell_git(path, c("the edits conflict:", conflict_lines(merged$conflicts, 20L)))
  if (is.null(sides)) {
    return("unmarked")
  }
  replace_file(files$ours, with_markers(sides$ours, sides$theirs, key, marker_size), is_gzip_name(path))
  if (is_clean) "done" else "marked"
}

# The base of a file that both sides have added.
empty_version <- function(version, key) {
  columns <- lapply(version$columns[match(key, names(version$columns))], take_rows, integer())
  list(name = "base", columns = columns, names = key, rows = 0L, notes = character())
}

# The text of a merged table, or of its sidecar: the lines of its `head`, down to the row of names,
# and its `rows`, with the `version` that they stand for. Each ends with the `eol`.
merged_records <- function(merged, versions, key, wants_sidecar) {
  about <- versions$ours$about
  for (name in names(about$dialect)) {
    settings <- lapply(versions, function(version) version$about$dialect[[name]])
    if (identical(changed_side(settings), "theirs")) about$dialect[[name]] <- settings$theirs
  }
  table <- merged_table(merged, key)
  file <- tempfile(fileext = ".csv")
  write_like(table, file, about, key)
  eol <- about$dialect$eol
  records <- file_records(if (wants_sidecar) paste0(file, ".header") else file, eol)
  is_row <- !wants_sidecar & seq_along(records) > length(records) - merged$rows
  list(
    head = records[!is_row], rows = records[is_row], eol = eol,
    version = as_version(table, "merged", key = key)
  )
}

# A line end inside a cell has an odd number of quotes before it.
file_records <- function(file, eol) {
  bytes <- readBin(file, "raw", file.size(file))
  ends <- grepRaw(if (eol == "\r" && !endsWith(file, ".header")) "\r" else "\n", bytes, fixed = TRUE, all = TRUE)
  if (!endsWith(file, ".header")) {
    ends <- ends[findInterval(ends, grepRaw("\"", bytes, fixed = TRUE, all = TRUE)) %% 2L == 0L]
  }
  ends <- union(ends, length(bytes))
  text <- rawToChar(bytes)
  Encoding(text) <- "bytes"
  substring(text, c(1L, ends[-length(ends)] + 1L), ends)
}

# The records of two merges of one table, with git's markers round those that differ.
with_markers <- function(ours, theirs, key, marker_size) {
  head <- side_by_side(ours$head, theirs$head, match(theirs$head, ours$head))
  sources <- pair_by_key(ours$version, theirs$version, key)$sources
  rows <- side_by_side(ours$rows, theirs$rows, sources[seq_along(theirs$rows)])
  records <- Map(c, head, rows)
  is_same <- !is.na(records$ours) & !is.na(records$theirs) & records$ours == records$theirs
  marker <- function(sign, label) paste0(strrep(sign, marker_size), label, ours$eol)
  runs <- split(seq_along(is_same), cumsum(c(TRUE, diff(is_same) != 0L)))
  marked <- unlist(use.names = FALSE, lapply(runs, function(run) {
    if (is_same[run[1L]]) {
      return(records$ours[run])
    }
    c(
      marker("<", " ours"), records$ours[run], marker("=", ""), records$theirs[run],
      marker(">", " theirs")
    )
  }))
  marked[!is.na(marked)]
}

# Two lists of records as equally long ones, with NA where a side has none. `sources` gives the
# record of ours that goes with each of theirs, and is heeded as far as it keeps their order.
side_by_side <- function(ours, theirs, sources) {
  latest <- cummax(replace(sources, is.na(sources), 0L))
  is_paired <- latest > c(0L, latest)[seq_along(latest)]
  beside_ours <- rep(NA_character_, length(ours))
  beside_ours[sources[is_paired]] <- theirs[is_paired]
  order <- order(c(seq_along(ours), latest[!is_paired] + 0.5))
  list(
    ours = c(ours, rep(NA_character_, sum(!is_paired)))[order],
    theirs = c(beside_ours, theirs[!is_paired])[order]
  )
}

# The file is whole or untouched, since git's text merge starts from it if anything fails.
replace_file <- function(file, records, compress) {
  draft <- paste0(file, ".rcsv-draft")
  on.exit(unlink(draft))
  connection <- if (compress) gzfile(draft, "wb") else base::file(draft, "wb")
  tryCatch(writeLines(records, connection, sep = "", useBytes = TRUE), finally = close(connection))
  if (!file.rename(draft, file)) abort("file", "cannot replace ", quoted(file), ".")
}
