needs("yaml")

town <- "\u0141\u00f3d\u017a"

test_that("a declared encoding holds for the header and the body, and is no attribute", {
  for (case in list(c("CP1250", town), c("CP932", "\u6771\u4eac"), c("latin2", town))) {
    lines <- c("---", paste("encoding:", case[1L]), paste("title:", case[2L]), "---", "a", case[2L])
    file <- in_encoding(lines, case[1L])
    expected <- structure(data.frame(a = case[2L]), title = case[2L])
    expect_same(expect_silent(read_csvy(file)), expected)
    expect_identical(read_metadata(file)$title, case[2L])
  }
  expect_identical(warned(read_csvy(csvy_of("encoding: latin1", "a", town)), "encoding")$a, town)
})

test_that("attributes that are named like settings come back", {
  table <- structure(gauges, encoding = "latin1", eol = "x", qmethod = "escape")
  expect_same(unnamed(expect_silent(read_csvy(csvy_written(table)))), table)
  stored <- csvy_of(c("encoding: latin1", "rcsv: '{\"version\": 2}'"), "a", town)
  expect_same(read_csvy(stored), structure(data.frame(a = town), encoding = "latin1"))
})

test_that("a schema or a dialect may be a relative path, and never a URL", {
  folder <- scratch_folder()
  in_folder(folder, "meta/s.json", '{"fields": [{"name": "v", "type": "string"}]}')
  in_folder(folder, "meta/d.yaml", "nullSequence: none")
  links <- c("schema: meta/s.json", "dialect: meta/d.yaml")
  file <- in_folder(folder, "a.csvy", "---", links, "---", "v", "1.10", "none")
  expect_identical(expect_silent(read_csvy(file))$v, c("1.10", NA))
  package <- in_folder(folder, "meta/package.yaml", "resources: [{schema: s.json}]")
  expect_identical(read_csvy(in_folder(folder, "b.csv", "v", "1.10"), package)$v, "1.10")
  warned(read_csvy(csvy_of("schema: https://example.invalid/s.json", "v", "1")), "metadata", "URL")
  warned(read_csvy(csvy_of("schema: lost.json", "v", "1")), "metadata", "lost.json")
})

test_that("a resource is matched by its whole path", {
  resource <- function(path, format) {
    field <- list(name = "d", type = "date", format = format)
    list(path = path, schema = list(fields = list(field)))
  }
  package <- list(resources = list(
    resource("us/a.csv", "%m/%d/%Y"), resource("uk/a.csv", "%d/%m/%Y")
  ))
  read <- function(name) read_csvy(in_folder(scratch_folder(), name, "d", "03/04/2021"), package)$d
  expect_identical(expect_silent(read("uk/a.csv")), as.Date("2021-04-03"))
  expect_identical(read("us/a.csv"), as.Date("2021-03-04"))
  expect_refusal(read("fr/a.csv"), "header", "uk/a.csv")
  warned(read("b.csv"), "metadata", "us/a.csv")
})

test_that("a mapping's own keys beat those that it merges", {
  yaml <- c("base: &d {type: date, format: '%d/%m/%Y'}", "fields:", "- {<<: *d, name: a}")
  yaml <- c(yaml, "- {<<: *d, name: b, format: '%m/%d/%Y'}")
  found <- read_csvy(csvy_of(yaml, "a,b", "01/02/2020,01/02/2020"))
  expect_identical(c(found$a, found$b), as.Date(c("2020-02-01", "2020-01-02")))
  bomb <- c("a0: &a0 !t [x, x]", sprintf("a%d: &a%d !t [*a%d, *a%d]", 1:19, 1:19, 0:18, 0:18))
  expect_refusal(read_csvy(csvy_of(bomb, "a", "1")), "header", "aliases")
})

test_that("a key that would change the reading is followed, or named", {
  day <- as.Date("2024-11-03")
  expect_identical(read_field("type: date, format: MM/DD/YYYY", "11/03/2024"), day)
  keys <- "type: datetime, format: 'dd.MM.yyyy HH:mm', tz: Asia/Tokyo"
  clock <- read_field(keys, "01.01.1970 09:01")
  expect_identical(clock, structure(.POSIXct(60, "Asia/Tokyo"), tz = "Asia/Tokyo"))
  expect_identical(read_field("format: '%m/%d/%Y'", "11/03/2024"), day)
  expect_identical(read_field("type: list", "1,2"), "1,2")
  python <- "csv_dialect: {delimiter: '|', quotechar: \"'\", doublequote: true}"
  bars <- csvy_of(python, "a|b", "'|'|1")
  expect_same(expect_silent(read_csvy(bars)), data.frame(a = "|", b = 1L))
  spaced <- csvy_of("fields: [{name: a, type: number}, {name: b}]", "a b", "1.5 x")
  expect_same(read_csvy(spaced), data.frame(a = 1.5, b = "x"))

  for (key in c("skip: 1", "dialect: {skipColumns: 1}", "dialect: {lineTerminator: ';'}")) {
    warned(read_csvy(csvy_of(key, "a", "1")), "metadata", "skip|lineTerminator")
  }
  warned(read_field("type: nubmer", "1"), "metadata", "`x`.*nubmer")
  warned(read_field("type: integer, missingValue: -9", "-9"), "metadata", "missingValue")
  warned(read_field("type: date, format: Julian", "2024-11-03"), "metadata", "Julian")
  expect_identical(warned(read_field("type: ordered", "low"), "metadata", "order"), factor("low"))
})

test_that("a JSON export of the same name is not metadata", {
  for (json in list('[{"a": 1}]', c('{"a": 1}', '{"a": 2}'), '{"a": {"0": 1}}')) {
    in_folder(folder <- scratch_folder(), "t.json", json)
    found <- told(read_csvy(in_folder(folder, "t.csv", "a", "1")), "metadata", "plain CSV")
    expect_same(found, data.frame(a = 1L))
  }
})

test_that("a title above the header is passed over with a warning", {
  lines <- lines_of(csvy_written(gauges))
  for (below in list(lines, lines[-1L])) {
    found <- warned(read_csvy(file_of(c("Report for May", below))), "header", "Report for May")
    expect_same(unnamed(found), gauges)
  }
})

test_that("`types` outrank the header, and `stringsAsFactors`", {
  file <- csvy_of("fields: [{name: zip, type: integer, title: Code}, {name: n}]", "zip,n", "05,1")
  found <- read_csvy(file, stringsAsFactors = TRUE, types = c(zip = "string", n = "numeric"))
  expect_same(found, frame_of(zip = structure("05", label = "Code"), n = 1))
  expect_refusal(read_csvy(file, types = c(zap = "string")), "argument", "zap")
  warned(read_csvy(file, colClasses = c(n = "ordered")), "metadata", "order")
})

test_that("line ends inside cells come back when the file's have been changed", {
  table <- data.frame(id = 1L, text = "a\nb")
  changed <- file_of(lines_of(csvy_written(table)), "\r\n")
  expect_same(unnamed(suppressMessages(read_csvy(changed))), table)
  table$text <- "a\r\nb"
  expect_same(unnamed(read_csvy(csvy_written(table, eol = "\r\n"))), table)
})

test_that("an rcsv file is named as such", {
  expect_refusal(read_csvy(written(cars)), "format", "read_rcsv")
})

test_that("a long list of fields is parsed as a short one is", {
  fields <- rbind(sprintf("  - name: v%d", 1:300), "    note: |", "      - name: a", "    u: *u")
  yaml <- c("unit: &u m", "schema:", "  fields:", fields, "  missingValues: [x]")
  expect_false(is.null(in_batches(yaml)))
  expect_identical(parse_yaml(yaml), parse_yaml(yaml, handlers = list()))
  prose <- c("about: |", "  fields:", sprintf("  - name: v%d", 1:300))
  expect_identical(parse_yaml(prose), parse_yaml(prose, handlers = list()))
})

test_that("a header that a spreadsheet cut up is mended, or the spreadsheet is named", {
  read <- function(...) told(read_csvy(file_of(c(...))), "spreadsheet")
  found <- read(
    "#---,,", "#fields:,,", '"#- name: t",,', '#  title: Time," in ""days""",', "#  type: number,,",
    paste0(
      '"#  rcsv: \'{""type"": ""double""","class"": ""difftime",',
      '"""attributes"": {""units"": ""days""}}\'"'
    ),
    "#- name: n,,", "\"#sep: '\",,", "#---,,", "t,n,", "1.5,2,"
  )
  days <- structure(1.5, class = "difftime", units = "days", label = 'Time, in "days"')
  expect_same(found, frame_of(t = days, n = 2L))
  warned(read("---,,", "codes: [01,2, 3]", "---,,", "a,b,c", "1,2,3"), "spreadsheet", "line 2")
  cut_at_colons <- file_of(c("---,", 'name," a"', "---,", "a,b", "1,2"))
  expect_refusal(read_csvy(cut_at_colons), "header", "spreadsheet")
})

test_that("ECSV is read", {
  file <- file_of(c(
    "# %ECSV 1.0", "# ---", "# datatype:", "# - {name: id, datatype: string}",
    "# - {name: v, unit: m / s, datatype: float32, format: '%.2f'}", "## a remark",
    "# - {name: n, datatype: int64}", "# - {name: ok, datatype: bool}",
    "# meta: !!omap", "# - {observer: Ada}", "# schema: astropy-2.0",
    "id v n ok", "007   nan 1 True", '"" 1.5 "" False', '"a b" -inf 3 ""', "NA 2 4 True "
  ))
  speed <- structure(c(NaN, 1.5, -Inf, 2), unit = "m / s", format = "%.2f")
  expected <- frame_of(
    id = c("007", NA, "a b", "NA"), v = speed, n = c(1L, NA, 3L, 4L), ok = c(TRUE, FALSE, NA, TRUE)
  )
  expect_same(expect_silent(read_csvy(file)), structure(expected, observer = "Ada"))
})

test_that("fwrite's dialects are read", {
  table <- data.frame(s = c("dir\\new, x", 'a"b', "a\\b", "", NA), ok = c(TRUE, NA, FALSE, NA, NA))
  table$n <- 1.5
  dialects <- list(
    list(qmethod = "escape", bom = TRUE, logical01 = TRUE),
    list(sep = ";", dec = ",", eol = "\r\n"),
    list(na = "NA", col.names = FALSE), list(row.names = TRUE, col.names = FALSE)
  )
  for (dialect in dialects) {
    found <- expect_silent(read_csvy(do.call(by_fwrite, c(list(table), dialect))))
    expect_identical(c(found), c(table))
  }
  expect_identical(rownames(read_csvy(by_fwrite(mtcars, row.names = TRUE))), rownames(mtcars))
})

test_that("fwrite's classes keep their values, and what is lost is named", {
  needs(c("data.table", "hms", "chron"))
  table <- data.frame(
    day = as.Date("2024-11-03"), at = .POSIXct(1730611800.25, "UTC"), span = hms::hms(90.5),
    clock = data.table::as.ITime(5775L), share = chron::times(0.5)
  )
  for (spelling in c("ISO", "squash")) {
    expect_identical(c(expect_silent(read_csvy(by_fwrite(table, dateTimeAs = spelling)))), c(table))
  }
  said <- capture_warnings(found <- read_csvy(by_fwrite(table, dateTimeAs = "epoch")))
  expect_match(said, "`(day|at)`.*1970")
  expect_identical(c(found), c(table))
  warned(read_csvy(by_fwrite(table[1:2], dateTimeAs = "write.csv")), "metadata", "zone")
  days <- by_fwrite(data.frame(d = as.difftime(1.5, units = "days")))
  expect_identical(warned(read_csvy(days), "metadata", "`d`.*unit")$d, 1.5)
  lists <- by_fwrite(frame_of(l = list(1:2, c("c", "a,b")), n = 1:2))
  expect_identical(warned(read_csvy(lists), "metadata", "list")$l, c("1|2", "c|a,b"))
})
