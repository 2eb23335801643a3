# Former names, until their callers have changed.

dress <- function(x, attrs, s4) set_attributes(x, attrs, s4)

own_notes <- function(x) plain_notes(x)

outline <- function(summary) file_layout(summary)

run_read <- function(path, options, select) {
  options$described$labels <- NULL
  call_reader(path, options, select)
}

as_tree <- function(result, summary, select) as_unassembled(result, summary, list(), select)
