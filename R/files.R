# Paths and connections. The engine works on files, so a connection goes through a temporary one.

# A path as the bytes that the system wants.
path_bytes <- function(path) {
  if (Encoding(path) != "unknown" && .Platform$OS.type != "windows") {
    # A C locale cannot spell the path, and its file system is likely to be UTF-8.
    native <- iconv(enc2utf8(path), "UTF-8", "")
    path <- rawToChar(charToRaw(if (is.na(native)) enc2utf8(path) else native))
  }
  path <- path.expand(path)
  charToRaw(if (.Platform$OS.type == "windows") enc2utf8(path) else path)
}

check_path <- function(file) {
  if (!is_string(file) || !nzchar(file)) refuse("file", "a path or a connection")
  file
}

file_stem <- function(path) tools::file_path_sans_ext(basename(path), compression = TRUE)

url_starts <- c("http://", "https://", "ftp://", "ftps://", "file://")

is_connection <- function(file) inherits(file, "connection")

# As in base R, a connection that is not open is opened, and then closed for good.
with_connection <- function(connection, mode, work) {
  withCallingHandlers(
    {
      if (isOpen(connection)) {
        work(connection)
      } else {
        tryCatch(finally = close(connection), {
          open(connection, mode)
          work(connection)
        })
      }
    },
    # R only warns when a connection cannot be written, or holds damaged data.
    warning = connection_failed,
    error = connection_failed
  )
}

connection_failed <- function(condition) {
  if (!inherits(condition, "rcsv_error")) {
    abort("file", "the connection failed: ", conditionMessage(condition))
  }
}

is_binary <- function(connection) summary(connection)$text == "binary"

copy_bytes <- function(from, to) {
  while (length(bytes <- readBin(from, "raw", 2^20))) writeBin(bytes, to)
}

copy_lines <- function(from, to) {
  while (length(lines <- readLines(from, 10000L, warn = FALSE))) {
    writeLines(lines, to, useBytes = TRUE)
  }
}

# Unlike `readLines()`, this keeps a carriage return inside a cell.
copy_text <- function(from, to) {
  while (length(bytes <- readBin(from, "raw", 2^20))) writeLines(rawToChar(bytes), to, "", TRUE)
}

# Calls `read` with the path of a file that holds what `file` does.
with_source <- function(file, read) {
  if (!is_connection(file)) {
    if (!any(startsWith(check_path(file), url_starts))) {
      return(read(file))
    }
    file <- url(file)
  }
  path <- tempfile("rcsv-")
  on.exit(unlink(path))
  with_connection(file, "rb", function(from) {
    with_connection(base::file(path), "wb", function(to) {
      if (is_binary(from)) copy_bytes(from, to) else copy_lines(from, to)
    })
  })
  read(path)
}

# Calls `write` with a path, and sees that what it writes there reaches `file`.
with_target <- function(file, write) {
  if (!is_connection(file)) {
    if (any(endsWith(check_path(file), c(".bz2", ".xz")))) {
      refuse("file", "a `bzfile()` or `xzfile()` connection for this kind of compression")
    }
    return(write(file))
  }
  path <- tempfile("rcsv-")
  on.exit(unlink(path))
  write(path)
  with_connection(file, "wb", function(to) {
    with_connection(base::file(path), "rb", function(from) {
      if (is_binary(to)) copy_bytes(from, to) else copy_text(from, to)
    })
  })
}

is_gzip_name <- function(path) any(endsWith(path, c(".gz", ".GZ")))
