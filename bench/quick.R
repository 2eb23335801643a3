# Compares the installed rcsv with data.table and the floor on the tables that are named, or on all.
# It records nothing. For example: Rscript bench/quick.R numeric prose

source("bench/contenders.R")

tables <- commandArgs(trailingOnly = TRUE)
tables <- if (length(tables)) match.arg(tables, names(workloads), TRUE) else names(workloads)
rounds <- as.integer(setting("ROUNDS", "3"))
results <- do.call(rbind, lapply(tables, compare_on, write_rounds = 1L, read_rounds = rounds))
print_results(results)
print_ratios(results)
