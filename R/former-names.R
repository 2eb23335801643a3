# A former name, until its callers have changed.

own_notes <- function(x) plain_notes(x)
