# Prints the megabytes that one step adds to this process at its peak. The arguments are a
# contender, "read" or "write", and the contender's file or, for writing, an RDS file.

source("bench/measure.R")
arguments <- commandArgs(trailingOnly = TRUE)
own <- contenders[[arguments[1L]]]

# The first use loads code, which is no cost of the table.
file <- tempfile()
own$write(make_table("small"), file)
x <- own$read(file)
if (arguments[2L] == "write") x <- readRDS(arguments[3L])
invisible(gc())
cat("5", file = "/proc/self/clear_refs")
before <- megabytes("VmRSS")
result <- if (arguments[2L] == "write") own$write(x, file) else own$read(arguments[3L])
cat(round(megabytes("VmHWM") - before))
