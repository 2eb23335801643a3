# How rcsv's cost follows threads, rows, columns and the part of a file that is read.

source("bench/measure.R")

files <- c(first = tempfile(), second = tempfile())

ratio <- function(what, first, second, rounds = 15L, ...) {
  times <- take_turns(list(first = first, second = second), rounds, ...)
  data.frame(
    what, first_ms = signif(times[["first"]], 3L), second_ms = signif(times[["second"]], 3L),
    ratio = round(times[["first"]] / times[["second"]], 2L)
  )
}

# Leaves the two tables in the two files.
both_ways <- function(what, first, second, threads = c(2L, 2L), rounds = 75L) {
  x <- list(first, second)
  write <- function(i) function() write_rcsv(x[[i]], files[i], threads = threads[i])
  read <- function(i) function() read_rcsv(files[i], threads = threads[i])
  afresh <- function(name) c(unlink(files[name]), gc())
  rbind(
    ratio(paste("write", what), write(1L), write(2L), rounds, afresh),
    ratio(paste("read", what), read(1L), read(2L), rounds)
  )
}

by_threads <- function(name) {
  x <- make_table(name)
  both_ways(paste0(name, ": one thread / two"), x, x, 1:2)
}

by_columns <- function() {
  x <- make_table("wide")
  both_ways("wide: 10,000 columns / 1,000", x, x[1:1000])
}

by_rows <- function() {
  x <- make_table("mixed", 1e7)
  both_ways("mixed: 10 million rows / 1 million", x, make_table("mixed"), rounds = 15L)
}

by_selection <- function() {
  write_rcsv(make_table("numeric"), files[1L])
  read <- function(select) function() read_rcsv(files[1L], select = select)
  ratio("read numeric: all ten columns / one", read(NULL), read("x3"))
}

by_size <- function() {
  write_rcsv(make_table("mixed", 1.3e7), files[1L])
  write_rcsv(make_table("mixed", 1.3e4), files[2L])
  look <- function(name, how) {
    at <- function(file) function() capture.output(how(file))
    ratio(paste0(name, ": 1 GB / 1 MB"), at(files[1L]), at(files[2L]), 101L, identity)
  }
  rbind(look("glimpse_rcsv", glimpse_rcsv), look("head_rcsv", head_rcsv))
}

results <- rbind(
  by_threads("mixed"), by_threads("numeric"), by_rows(), by_columns(), by_selection(), by_size()
)
save_results(results, "scaling")
