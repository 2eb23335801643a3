#' Let git compare and merge tables by cell
#'
#' Sets up one repository so that `git diff` shows the changes to a table as [diff_rcsv()] does,
#' and `git merge`, `git rebase` and their kin merge keyed files as [merge_rcsv()] does. It can be
#' run again, and should be after R or rcsv has moved.
#'
#' It adds a few lines to `.gitattributes`, which are there to be committed, and two commands to the
#' repository's own config. git copies no config, so each clone must run this too. Without that,
#' and on a web site, git merges the text.
#'
#' * The lines cover `*.rcsv`, `*.rcsv.gz`, and `*.csv` with a header inside or in a sidecar. Lines
#'   of your own in `.gitattributes` outrank them.
#' * `*.rcsv` and `*.csv` files and sidecars are exempt from `core.autocrlf`, which would change
#'   line ends inside cells. A line of your own that sets `text` or `eol` for just that pattern, or
#'   one further down, stands.
#' * git merges a CSV file and its sidecar one by one, and calls rcsv only for a file that both
#'   sides changed. If one side changed only the sidecar and the other only the rows, nothing checks
#'   that they still fit. The vignette says what to do.
#' * A conflict leaves git's markers round the conflicting rows or header lines only. Both
#'   versions of a row have the edits that did merge. Keep one, and delete the markers.
#' * git merges the text if R cannot be run, if the file has no key, or if a version cannot be read
#'   without a warning.
#' * `git diff --no-ext-diff` gives the lines, as a patch needs. `git log -p` and `git show` give
#'   the cells only with `--ext-diff`.
#'
#' @param path The repository's folder, or one inside it.
#' @return The path of `.gitattributes`, invisibly.
#' @seealso [rcsv-keys] and `vignette("git", "rcsv")`.
#' @examples
#' if (nzchar(Sys.which("git"))) {
#'   folder <- tempfile()
#'   system2("git", c("init", "--quiet", shQuote(folder)))
#'   writeLines(readLines(use_rcsv_git(folder)))
#' }
#' @export
use_rcsv_git <- function(path = ".") {
  if (!dir.exists(check_string(path))) abort("file", "there is no folder ", quoted(path), ".")
  if (!nzchar(Sys.which("git"))) abort("git", "git is not on the PATH.")
  up <- run_git(c("rev-parse", "--is-inside-work-tree", "--show-cdup"), path.expand(path))
  if (!identical(up[1L], "true")) {
    abort("git", quoted(path), " is not in the working tree of a git repository.")
  }
  root <- normalizePath(file.path(path, if (length(up) > 1L) up[2L] else "."), "/")
  file <- file.path(root, ".gitattributes")
  add_attributes(file, root)
  settings <- c(
    diff.rcsv.command = diff_command(), merge.rcsv.name = "rcsv's merge by key and cell",
    merge.rcsv.driver = merge_command()
  )
  for (name in names(settings)) {
    if (is.null(run_git(c("config", "--local", "--replace-all", name, settings[[name]]), root))) {
      abort("git", "git could not set ", name, " in the config of ", quoted(root), ".")
    }
  }
  inform("git", "git now compares and merges tables by cell here. Commit .gitattributes.")
  invisible(file)
}

# Gives git's lines of output, or NULL if it fails. With `to`, the output goes to that file.
run_git <- function(arguments, folder = ".", to = TRUE) {
  arguments <- shQuote(c("-C", folder, arguments))
  output <- suppressWarnings(system2("git", arguments, stdout = to, stderr = FALSE))
  status <- if (isTRUE(to)) attr(output, "status") %||% 0L else output
  if (status == 0L) output
}

driver_attributes <- c(
  "*.rcsv diff=rcsv merge=rcsv", "*.rcsv.gz diff=rcsv merge=rcsv", "*.csv diff=rcsv merge=rcsv",
  "*.csv.header merge=rcsv"
)

# The files whose line ends git must leave alone. It takes compressed ones for binary anyway.
table_patterns <- c("*.rcsv", "*.csv", "*.csv.header")

# The last line that matches a file wins. So the drivers go first, and give way to such lines as
# those of Git LFS; and the line ends go last, after any `* text=auto`.
add_attributes <- function(file, root) {
  is_link <- !Sys.readlink(file) %in% c("", NA)
  if (is_link) abort("file", quoted(file), " is a link, which git does not follow.")
  failed <- function(condition) {
    abort("file", "cannot update ", quoted(file), ": ", conditionMessage(condition), ".")
  }
  read <- function() if (file.exists(file)) readBin(file, "raw", file.size(file)) else raw()
  old <- tryCatch(read(), warning = failed, error = failed)
  if (any(old == 0L)) abort("file", quoted(file), " is not UTF-8 text, so git cannot read it.")
  if (identical(old[1:3], as.raw(c(0xef, 0xbb, 0xbf)))) old <- old[-(1:3)]
  lines <- strsplit(rawToChar(old), "[ \t]*\r?\n", useBytes = TRUE)[[1L]]
  first <- setdiff(driver_attributes, lines)
  about_line_ends <- grep("[ \t].*(text|eol=|binary)", lines, value = TRUE, useBytes = TRUE)
  patterns <- setdiff(table_patterns, sub("[ \t].*", "", about_line_ends, useBytes = TRUE))
  last <- sprintf("%s -text", patterns[!vapply(patterns, has_converted_files, NA, root)])
  if (!length(c(first, last))) {
    return(invisible())
  }
  eol <- if (any(old == 13L)) "\r\n" else "\n"
  as_bytes <- function(lines) charToRaw(paste0(lines, eol, collapse = "", recycle0 = TRUE))
  if (length(old) && old[length(old)] != 10L) old <- c(old, charToRaw(eol))
  new <- c(as_bytes(first), old, as_bytes(last))
  tryCatch(writeBin(new, file), warning = failed, error = failed)
}

# Files whose line ends git has converted would count as edited once it no longer does so.
has_converted_files <- function(pattern, root) {
  files <- run_git(c("ls-files", "--eol", "--", pattern), root)
  has_any <- any(grepl("^i/lf +w/(crlf|mixed)", files, useBytes = TRUE))
  if (has_any) {
    inform(
      "line_ends", "git has converted the line ends of some ", pattern, " files, and goes on ",
      "doing so. To stop that, add the line `", pattern, " -text` to .gitattributes and check the ",
      "files out again."
    )
  }
  has_any
}

# The commands below are for sh, which git also has on Windows. They do all that must work without
# R, and pass file names in the environment, since R takes some arguments for its own options.

shell_text <- function(text) shQuote(text, "sh")

# `--vanilla` keeps a branch's .Rprofile from running, so the libraries must be named.
driver_call <- function(driver) {
  libraries <- unique(c(dirname(getNamespaceInfo("rcsv", "path")), .libPaths()))
  paste0(
    "R_LIBS=", shell_text(paste(libraries, collapse = .Platform$path.sep)),
    " \"$r\" --vanilla -e 'rcsv:::", driver, "()' </dev/null;"
  )
}

# Sets `r`, and defines tests of whether that can be run, and whether the file `$2`, which git knows
# as `$1`, is worth it. The shell's own word of a missing command would quote the whole script.
driver_preamble <- function() {
  rscript <- file.path(normalizePath(R.home("bin"), "/"), "Rscript")
  c(
    paste0("r=", shell_text(rscript), "; [ -x \"$r\" ] || r=Rscript;"),
    "has_r() { command -v \"$r\" >/dev/null && return;",
    "echo 'rcsv: R was not found, so git works on the text.' >&2; false; };",
    "is_table() { case $1 in *.gz) ;;",
    "*) [ -e \"$1.header\" ] || head -n 1 <\"$2\" | grep -q rcsv ;; esac; };"
  )
}

# git puts in the base, ours, theirs, the length of a marker and the path, each safely quoted.
merge_command <- function() {
  script <- c(
    driver_preamble(),
    "rcsv_merge() { status=0;",
    "if is_table \"$5\" \"$2\" && has_r; then",
    "RCSV_BASE=\"$1\" RCSV_OURS=\"$2\" RCSV_THEIRS=\"$3\" RCSV_MARKER=\"$4\" RCSV_PATH=\"$5\"",
    driver_call("git_merge_driver"), "status=$?; fi;",
    sprintf("case $status in %d) exit 0 ;;", driver_status[["done"]]),
    sprintf("%d) exit 1 ;; esac;", driver_status[["marked"]]),
    "git merge-file --marker-size=\"$4\" -L ours -L base -L theirs",
    "-- \"$2\" \"$1\" \"$3\" || exit 1;",
    sprintf("[ $status != %d ]; };", driver_status[["unmarked"]])
  )
  paste(c(gsub("%", "%%", script, fixed = TRUE), "rcsv_merge %O %A %B %L %P"), collapse = " ")
}

# git adds the path; the old file, its id and its mode; the same for the new; and any new path.
diff_command <- function() {
  paste(collapse = " ", c(
    driver_preamble(),
    "rcsv_diff() {",
    "if [ $# -lt 7 ]; then printf '* Unmerged path %s\\n' \"$1\"; exit 0; fi;",
    "path=${8:-$1}; old=a/$1; new=b/$path; colour=never;",
    "[ \"$2\" = /dev/null ] && old=$2; [ \"$5\" = /dev/null ] && new=$5;",
    "if [ -t 1 ] || [ -n \"$GIT_PAGER_IN_USE\" ]; then tty=true; else tty=false; fi;",
    "[ \"$(git config --get-colorbool color.diff $tty)\" = true ] && colour=always;",
    "printf '%s %s\\n' --- \"$old\" +++ \"$new\";",
    "if [ \"$2\" != /dev/null ] && [ \"$5\" != /dev/null ] &&",
    "is_table \"$path\" \"$5\" && has_r; then",
    "RCSV_OLD_PATH=\"$1\" RCSV_OLD=\"$2\" RCSV_OLD_ID=\"$3\" RCSV_COLOUR=$colour",
    "RCSV_NEW_PATH=\"$path\" RCSV_NEW=\"$5\" RCSV_NEW_ID=\"$6\"", driver_call("git_diff_driver"),
    sprintf("[ $? = %d ] && exit 0; fi;", driver_status[["done"]]),
    "git --no-pager diff --no-index --no-ext-diff --color=$colour -- \"$2\" \"$5\" |",
    "LC_ALL=C sed -n '/^Binary files /p; /^\\(.\\[[0-9;]*m\\)*@@ /,$p'; exit 0; };",
    "rcsv_diff"
  ))
}
