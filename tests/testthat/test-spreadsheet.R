formulas <- c("=1+1", "+1", "-a", "@SUM(A1)", "\t=1", "\r=1", "'=1", "a,=1", "a;=1", "a\t=1")

test_that("spreadsheet = TRUE guards names and text, and reading undoes it", {
  table <- frame_of(`=a` = c("=1+1", "'-2", "'a"), b = rep(-1.5, 3), c = factor(rep("@x", 3)))
  bytes <- bytes_of(written(table, spreadsheet = TRUE))
  expect_identical(bytes[1:3], as.raw(c(0xef, 0xbb, 0xbf)))
  expect_identical(
    body_of(file_of(bytes[-(1:3)])),
    c("'=a,b,c", "'=1+1,-1.5,'@x", "''-2,-1.5,'@x", "'a,-1.5,'@x")
  )
  expect_round_trip(data.frame(a = formulas, b = factor(formulas)), spreadsheet = TRUE)
})

test_that("no piece of a header line can start a formula", {
  table <- stats::setNames(list2DF(rep(list(factor(formulas)), length(formulas))), formulas)
  attr(table, "offsets") <- c(1, -2)
  for (sep in c(",", ";", "\t", "|")) {
    header <- grep("^#", lines_of(written(table, notes = formulas, sep = sep)), value = TRUE)
    pieces <- unlist(strsplit(header, paste0("[,;\t", sep, "]")))
    expect_identical(grep("^[-=+@\t\r]", pieces, value = TRUE), character())
  }
})

test_that("a header that a spreadsheet cut, quoted and padded is put together again", {
  table <- structure(gauges, notes = "East bank, by the 5\" pipe; dry.")
  for (sep in c(",", ";", "\t")) {
    as_cells <- function(line) {
      pieces <- gsub("\"", "\"\"", strsplit(line, ",", fixed = TRUE)[[1L]], fixed = TRUE)
      paste(c(paste0("\"", pieces, "\""), "", ""), collapse = sep)
    }
    header <- vapply(grep("^#", lines_of(written(table)), value = TRUE), as_cells, "")
    file <- file_of(c(header, body_of(written(table, sep = sep))), "\r\n")
    expect_same(told(read_rcsv(file, echo.notes = FALSE), "spreadsheet"), table)
  }
})

test_that("files that LibreOffice has opened and saved come back", {
  skip_on_cran()
  skip_if_not(nzchar(Sys.which("soffice")), "LibreOffice is not installed")
  needs(case_packages)
  labelled <- structure(gauges, notes = c("East bank, by the 5\" pipe.", "1, 2"), sizes = c(1, -2))
  attr(labelled$depth, "label") <- "Depth, in m"
  tables <- list(
    gauges = gauges, iris = iris, mtcars = mtcars, airquality = airquality, labelled = labelled,
    ages = data.frame(id = 1:3, x = factor(c("10-19", "35-44", "75+"))),
    levels = data.frame(id = 1:2, x = factor("a", c("a", "", "007", "true", "1.50", "x, 1"))),
    local = data.frame(id = 1L, x = .POSIXct(0, ""), y = hms::hms(5)),
    empty_text_last = cases$empty_text_last(),
    formulas = data.frame(id = 1:4, x = formulas[1:4]), grouped = cases$grouped_tibble(),
    nested = frame_of(id = 1:2, grid = matrix(1:4, 2), items = list(1:2, "a"))
  )
  folder <- scratch_folder()
  files <- file.path(folder, paste0(names(tables), ".csv"))
  for (i in seq_along(tables)) written(tables[[i]], spreadsheet = TRUE, file = files[i])
  # R's own libraries would hide those of LibreOffice.
  withr::local_envvar(LD_LIBRARY_PATH = NA)
  arguments <- c(
    paste0("-env:UserInstallation=file://", folder, "/profile"), "--headless",
    "--convert-to", "csv", "--outdir", file.path(folder, "saved"), files
  )
  system2("soffice", shQuote(arguments), stdout = FALSE, stderr = FALSE)
  for (name in names(tables)) {
    saved <- file.path(folder, "saved", paste0(name, ".csv"))
    expect_same(suppressMessages(read_rcsv(saved)), tables[[name]], name)
  }
})
