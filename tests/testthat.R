library(testthat)
library(rcsv)

test_check("rcsv")
