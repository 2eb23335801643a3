test_that("a pipe whose reader has left is an error", {
  skip_on_os("windows")
  table <- long_table()
  pipe <- scratch()
  close(fifo(pipe, "w+"))
  for (bytes in c(10, 4e5, 12e5)) {
    system(sprintf("head -c %.0f %s > /dev/null", bytes, shQuote(pipe)), wait = FALSE)
    expect_refusal(write_rcsv(table, pipe, threads = 2), "file")
  }
})

test_that("standard output is written to, whatever it is open on", {
  skip_on_cran()
  for (arrow in c(">", ">>")) {
    log <- scratch()
    in_other_r(shell = paste("exec", arrow, shQuote(log)), {
      cat("before\n")
      write_rcsv(cars, "/dev/stdout")
      write_rcsv(cars, "/dev/stdout", append = TRUE)
      cat("after\n")
    })
    expect_identical(lines_of(log), c("before", rep(lines_of(written(cars)), 2), "after"))
  }
})

test_that("a limit on the size of files is an error, and no signal", {
  skip_on_cran()
  file <- written(gauges)
  said <- in_other_r(file = file, table = long_table(), shell = "ulimit -f 200", {
    cat(tryCatch(write_rcsv(table, file), error = class)[1L])
  })
  expect_identical(said, "rcsv_error_file")
  expect_same(read_rcsv(file), gauges)
})

test_that("a replaced file keeps its access control list, and gains none from its folder", {
  skip_if_not(nzchar(Sys.which("setfacl")), "setfacl is missing")
  set_acl <- function(...) system2("setfacl", shQuote(c(...)), stderr = FALSE) == 0L
  acl_of <- function(file) system2("getfacl", c("-cnp", shQuote(file)), stdout = TRUE)
  folder <- scratch_folder()
  files <- file.path(folder, c("listed.rcsv", "listed.xz", "bare.rcsv"))
  for (file in files) Sys.chmod(written(cars, file = file), "600")
  skip_if_not(set_acl("-m", "u:12345:rw", files[1:2]), "this file system has no ACLs")
  set_acl("-d", "-m", "u:54321:rw", folder)
  for (file in files) {
    before <- acl_of(file)
    write_rcsv(iris, file, sidecar = TRUE)
    expect_identical(acl_of(file), before)
    expect_identical(acl_of(paste0(file, ".header")), before)
  }
})

test_that("another hard link keeps the old table", {
  file <- written(cars)
  link <- scratch()
  skip_if_not(file.link(file, link), "this file system has no hard links")
  write_rcsv(iris, file)
  expect_same(read_rcsv(link), cars)
})

test_that("sync changes no byte, and has an option", {
  file <- written(cars, append = TRUE, file = written(cars, sync = TRUE), sync = TRUE)
  expect_identical(bytes_of(file), bytes_of(written(rbind(cars, cars))))
  withr::local_options(rcsv.sync = "always")
  expect_refusal(written(cars), "argument", "`sync`")
})

test_that("a name that promises another format gets a warning", {
  for (ending in c(".xlsx", ".ZIP", ".parquet", ".json.gz")) {
    file <- scratch(ending)
    warned(write_rcsv(cars, file), "name", ending)
    expect_same(read_rcsv(file), cars)
  }
  for (ending in c(".csv", ".txt", ".xlsx.csv", "")) {
    expect_silent(write_rcsv(cars, scratch(ending)))
  }
})

test_that("the default threads heed the limits of OpenMP and Slurm", {
  for (name in c("OMP_THREAD_LIMIT", "SLURM_CPUS_PER_TASK")) {
    threads <- withr::with_envvar(stats::setNames("1", name), call_core("count_cores", list()))
    expect_equal(threads, 1)
  }
})

test_that("row numbers that processes append at once are all different", {
  skip_on_os("windows")
  file <- written(cars[c(2, 1), ])
  add <- function(id) for (round in 1:20) write_rcsv(rows_of(cars, id), file, append = TRUE)
  parallel::mclapply(1:2, add, mc.cores = 2)
  expect_identical(attr(expect_silent(read_rcsv(file)), "row.names"), c(2L, 1L, 3:42))
})

test_that("appends take turns on a file system without locks", {
  skip_on_cran()
  skip_if_not(nzchar(Sys.which("strace")), "strace is missing")
  skip_if(system2("strace", c("-o", "/dev/null", "true"), stderr = FALSE) != 0L, "strace is barred")
  file <- scratch()
  without_locks <- "strace -f -o /dev/null -e trace=flock -e inject=flock:error=ENOLCK"
  in_other_r(file = file, prefix = without_locks, {
    add <- function(id) for (round in 1:20) write_rcsv(data.frame(id), file, append = TRUE)
    parallel::mclapply(1:3, add, mc.cores = 3)
  })
  expect_identical(tabulate(expect_silent(read_rcsv(file))$id), rep(20L, 3))
})
