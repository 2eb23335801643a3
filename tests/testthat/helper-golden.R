# The arguments from which each stored file of format 2 was written. The files never change.
golden_tables <- list(
  everyday = function() list(structure(gauges, notes = c("Gauge 4, east bank.", "A 5\" pipe."))),
  converted = function() list(gauges, strings.convert = TRUE),
  spreadsheet = function() {
    table <- cbind(gauges, `=sum` = c("=1+1", "'-2", "?"))
    list(table, spreadsheet = TRUE, sep = ";", dec = ",", na = "?", eol = "\r\n")
  },
  classes = function() {
    list(frame_of(
      number = c(NaN, -0, haven::tagged_na("a")), z = c(1.5 - 2i, NA_complex_, 0),
      byte = as.raw(c(0, 15, 255)),
      long = bit64::as.integer64(c("9007199254740993", NA, "-1")),
      day = .Date(c(0.5, Inf, -1)), span = hms::new_hms(c(-5.25, 90000, NA)),
      share = chron::times(c(0.25, 1 / 7, NA)), clock = data.table::as.ITime(0:2),
      old = .POSIXct(c(-4e9, 0.001, 8e9), "Europe/London"),
      items = list(1:2, NULL, list(a = "x", b = .Date(1)))
    ))
  },
  shapes = function() {
    table <- frame_of(
      named = c(a = 1, b = 2), grid = matrix(1:4, 2, dimnames = list(NULL, c("u", "v"))),
      inner = data.frame(p = c("x", "y"), q = c(TRUE, NA))
    )
    list(structure(table, row.names = c("r1", "r2"), model = as.formula("y ~ a + 1", globalenv())))
  },
  grouped = function() list(cases$grouped_tibble()),
  keyed = function() list(cases$keyed_table())
)

# The same for files that came later, by their paths among the stored files.
later_golden_tables <- list(
  `format-2/strict.rcsv` = function() list(gauges),
  `format-2/digests.rcsv` = function() list(gauges, strings.convert = TRUE),
  `format-3/keyed.rcsv` = function() list(structure(gauges, notes = "By id."), key = "id"),
  `format-3/two-keys.rcsv` = function() {
    stock <- data.frame(site = c("B", "a", "a", "\u00e9"), day = .Date(c(1, 1, 2, 0)), kg = 1:4 / 4)
    list(stock, key = c("site", "day"), sep = ";", dec = ",")
  },
  `sidecar/everyday.csv` = function() {
    list(structure(gauges, notes = c("Gauge 4, east bank.", "A 5\" pipe.")), sidecar = TRUE)
  },
  `sidecar/keyed.csv` = function() list(gauges, sidecar = TRUE, key = "id")
)
