# Times, sizes and peak memory of all contenders on all tables.

source("bench/measure.R")

# Each contender writes a new file, and reads its own.
time_all <- function(x, all, files, rounds) {
  # A collection would empty the caches, and take a hundred times as long as a small table.
  settle <- function(name) if (nrow(x) * ncol(x) > 1e4) gc()
  writes <- Map(function(own, file) function() own$write(x, file), all, files[names(all)])
  reads <- Map(function(own, file) function() own$read(file), all, files[names(all)])
  data.frame(
    write_ms = take_turns(writes, rounds, function(name) c(unlink(files[name]), settle(name))),
    read_ms = take_turns(reads, rounds, settle)
  )
}

compare <- function(table) {
  message("Measuring ", table)
  x <- make_table(table)
  all <- c(contenders, floor = list(floor_for(x)))
  files <- vapply(all, function(own) tempfile(), "")
  on.exit(unlink(files))
  # These take seconds where the others take hundredths, so they get fewer rounds.
  is_slow <- names(all) %in% c("readr", "base", "RDS") & table != "small"
  times <- time_all(x, all[!is_slow], files, if (table == "small") 501L else 31L)
  if (any(is_slow)) times <- rbind(times, time_all(x, all[is_slow], files, 3L))
  times <- signif(times[names(all), ], 3L)

  is_identical <- mapply(function(own, file) identical(own$read(file), x), all, files)
  stopifnot(is_identical[c("rcsv", "rcsv converted")])
  peaks <- function(step, files) mapply(peak_memory, names(contenders), step, files)[names(all)]
  data.frame(
    table, contender = names(all), times,
    write_ratio = round(times["data.table", "write_ms"] / times$write_ms, 2L),
    read_ratio = round(times["data.table", "read_ms"] / times$read_ms, 2L),
    file_mb = signif(file.size(files) / 1e6, 3L),
    table_mb = signif(as.numeric(object.size(x)) / 1e6, 3L),
    write_peak_mb = unname(peaks("write", files[["RDS"]])),
    read_peak_mb = unname(peaks("read", files[names(contenders)])),
    identical = is_identical, row.names = NULL
  )
}

results <- do.call(rbind, lapply(names(tables), compare))
save_results(results, "compare")
large <- results[results$contender == "rcsv" & !results$table %in% c("small", "diamonds"), ]
print(round(exp(colMeans(log(large[c("write_ratio", "read_ratio")]))), 2L))
