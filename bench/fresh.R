# Runs the job in the file that is named, and leaves its measures in that file.

source("bench/measure.R")
file <- commandArgs(trailingOnly = TRUE)
task <- readRDS(file)
load_packages(task$packages)
saveRDS(do.call(task$work, task$arguments), file)
