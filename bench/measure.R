# The tables, the contenders and the ways of measuring them.

library(rcsv)
source("bench/workloads.R")

threads <- as.integer(Sys.getenv("RCSV_BENCH_THREADS", "2"))
options(rcsv.threads = threads, readr.num_threads = threads, readr.show_progress = FALSE)
data.table::setDTthreads(threads)

tables <- c(workloads, diamonds = function() ggplot2::diamonds)

make_table <- function(name, ...) {
  set.seed(1)
  tables[[name]](...)
}

contender <- function(write, read) list(write = write, read = read)

contenders <- list(
  rcsv = contender(write_rcsv, read_rcsv),
  `rcsv converted` = contender(function(x, file) write_rcsv(x, file, TRUE), read_rcsv),
  data.table = contender(data.table::fwrite, data.table::fread),
  readr = contender(readr::write_csv, function(file) {
    readr::read_csv(file, lazy = FALSE, show_col_types = FALSE)
  }),
  base = contender(function(x, file) write.csv(x, file, row.names = FALSE), read.csv),
  RDS = contender(saveRDS, readRDS)
)
if (requireNamespace("fst", quietly = TRUE)) {
  fst::threads_fst(threads)
  contenders$fst <- contender(fst::write_fst, fst::read_fst)
}

# One thread that moves rcsv's finished bytes, and allocates the result.
floor_for <- function(x) {
  file <- tempfile()
  on.exit(unlink(file))
  write_rcsv(x, file)
  bytes <- readBin(file, "raw", file.size(file))
  contender(function(x, file) writeBin(bytes, file), function(file) {
    file.append(nullfile(), file)
    lapply(x, function(column) vector(typeof(column), length(column)))
  })
}

# The median milliseconds of each job. The jobs take turns, in a new order each round, so that a
# slow spell of the machine falls on all alike. `before` runs untimed, with the job's name.
take_turns <- function(jobs, rounds, before = function(name) gc()) {
  times <- replicate(rounds, vapply(sample(names(jobs)), function(name) {
    before(name)
    1000 * as.numeric(bench::bench_time(jobs[[name]]())[["real"]])
  }, 1)[names(jobs)])
  apply(rbind(times), 1L, median)
}

# One of the measures that Linux keeps of this process.
megabytes <- function(key) {
  line <- grep(key, readLines("/proc/self/status"), value = TRUE)
  as.numeric(gsub("[^0-9]", "", line)) * 1024 / 1e6
}

# The megabytes that a contender adds to a fresh R at its peak. Only Linux tells.
peak_memory <- function(name, step, file) {
  if (!file.exists("/proc/self/clear_refs")) {
    return(NA_real_)
  }
  as.numeric(system2("Rscript", shQuote(c("bench/peak.R", name, step, file)), stdout = TRUE))
}

# The vignette and the README draw on these.
save_results <- function(results, name) {
  about <- if (file.exists("/proc/cpuinfo")) readLines("/proc/cpuinfo")
  cpu <- c(grep("^model name", about, value = TRUE), R.version$arch)
  versions <- vapply(c("data.table", "readr"), function(it) format(packageVersion(it)), "")
  notes <- sprintf(
    "%s, %d cores, %d threads; %s; R %s, %s; %s.", sub(".*: ", "", cpu[1L]),
    parallel::detectCores(), threads, osVersion, getRversion(),
    toString(paste(names(versions), versions)), Sys.Date()
  )
  write_rcsv(results, file.path("vignettes", paste0("benchmark-", name, ".rcsv")), notes = notes)
  print(format(results, scientific = FALSE, drop0trailing = TRUE), row.names = FALSE, width = 150L)
}
