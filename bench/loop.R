# Writes and reads a small table many times, to show that no memory or open file is left behind.

source("bench/measure.R")
library(rcsv)

x <- workloads$mixed(100)
file <- tempfile()
held_after <- function(rounds) {
  for (round in seq_len(rounds)) {
    unlink(file)
    write_rcsv(x, file)
    read_rcsv(file)
  }
  gc()
  c(mb = round(megabytes("VmRSS"), 1L), open_files = length(dir("/proc/self/fd")))
}

# R's heap grows at first, and then stays.
rounds <- scaled(10000)
before <- held_after(rounds)
save_results(data.frame(rounds, added = t(held_after(rounds) - before)), "loop")
