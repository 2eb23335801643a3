# Writes inst/AUTHORS from the manifests of the crates that a release bundles.

arguments <- c("metadata", "--locked", "--format-version=1", "--manifest-path=src/rust/Cargo.toml")
metadata <- jsonlite::parse_json(system2("cargo", arguments, stdout = TRUE))

credit <- function(crate) {
  authors <- sub(" *<.*", "", unlist(crate$authors))
  if (!length(authors)) authors <- paste("The authors of", crate$name)
  c(
    "", paste(crate$name, crate$version), paste("  Licence:", crate$license),
    strwrap(paste("Authors:", toString(authors)), 100L, indent = 2L, exdent = 4L)
  )
}

writeLines(useBytes = TRUE, con = "inst/AUTHORS", c(
  "The source package bundles these Rust crates, each with its licence texts, in",
  "src/rust/vendor.tar.xz. Their authors hold the copyright.",
  unlist(lapply(Filter(function(crate) !is.null(crate$source), metadata$packages), credit))
))
