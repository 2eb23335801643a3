# Appends batches until a file passes 4 GiB, and reads it back in chunks. `bench/run` starts this
# under a cap of 1 GB of address space.

source("bench/measure.R")
library(rcsv)

file <- tempfile()
batch <- make_table("mixed")
seconds <- function(work) signif(system.time(work)[["elapsed"]], 3L)

bytes_moved <- function() as.numeric(sub(".* ", "", readLines("/proc/self/io", 2L)))

appends <- double()
while (!isTRUE(file.size(file) > scaled(2^32))) {
  before <- bytes_moved()
  appends <- c(appends, seconds(write_rcsv(batch, file, append = TRUE)))
}
last <- bytes_moved() - before
reading <- seconds(
  matches <- read_rcsv_chunked(file, function(chunk) identical(chunk, batch), nrow(batch))
)
stopifnot(identical(unlist(matches), rep(TRUE, length(appends))))

results <- data.frame(
  file_gib = round(file.size(file) / 2^30, 2L), batches = length(appends),
  write_s = sum(appends), last_read_kb = round(last[1L] / 1e3),
  last_written_mb = round(last[2L] / 1e6),
  read_s = reading, peak_mb = round(megabytes("VmHWM"))
)
save_results(results, "large")
