# tools/interop runs the calls in the real tools.

test_that("a descriptor has the types and says where the names are", {
  needs("yaml")
  file <- written(gauges, sep = ";", dec = ",", na = "?")
  descriptor <- read_metadata(file_of(schema_rcsv(file), file = scratch(".json")))
  expect_identical(descriptor$path, basename(file))
  expect_identical(lines_of(file)[descriptor$dialect$headerRows], body_of(file)[1L])
  expect_identical(
    vapply(descriptor$schema$fields, `[[`, "", "type"),
    c("integer", "string", "number", "boolean", "string", "date", "datetime")
  )
  expect_identical(descriptor$schema$fields[[3L]]$decimalChar, ",")
  expect_identical(descriptor$schema$missingValues, "?")
})

test_that("names and paths are escaped", {
  name <- "it's \"a\" `b` \\"
  file <- written(stats::setNames(data.frame(1L), name), file = scratch("'s [1].rcsv"))
  expect_match(schema_rcsv(file, "duckdb"), "''s [[]1].rcsv'", fixed = TRUE)
  expect_match(schema_rcsv(file, "duckdb"), r"("it's ""a"" `b` \": 'INTEGER')", fixed = TRUE)
  expect_match(schema_rcsv(file, "polars"), r"("it's \"a\" `b` \\": pl.Int32)", fixed = TRUE)
  expect_match(schema_rcsv(file, "pandas"), r"("it's \"a\" `b` \\": "Int32")", fixed = TRUE)
  expect_match(schema_rcsv(file, "spark"), r"("`it's \"a\" ``b`` \\` INT")", fixed = TRUE)
})

test_that("Spark gets a folder of parts as one path", {
  folder <- scratch_folder()
  for (part in 1:2) written(iris, file = file.path(folder, paste0(part, ".rcsv")))
  expect_match(schema_rcsv(folder, "spark"), paste0(basename(folder), "\","), fixed = TRUE)
  written(cars, file = file.path(folder, "3.rcsv"))
  expect_refusal(schema_rcsv(folder, "spark"), "mismatch", "3.rcsv")
})

test_that("an unknown tool and a file of format 1 are refused", {
  expect_refusal(schema_rcsv(written(iris), "excel"), "argument", "duckdb")
  expect_refusal(schema_rcsv(test_path("golden", "format-1", "everyday.rcsv")), "format")
})
