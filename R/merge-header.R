# Merges what three versions say apart from their cells. Each function takes a list with the
# elements `base`, `ours` and `theirs`.

# The side whose value stands, or NA if the two have changed it in different ways.
changed_side <- function(values) {
  if (identical(values$ours, values$theirs) || identical(values$base, values$theirs)) {
    "ours"
  } else if (identical(values$base, values$ours)) {
    "theirs"
  } else {
    NA_character_
  }
}

# Unites sequences of distinct elements, without those that either side removed. The order is that
# of the side that changed it; if both did, of the side `prefer`. What the other side added goes in
# before the element that follows it there.
merge_sequences <- function(sequences, prefer = "ours") {
  reorders <- vapply(sequences[merge_sides], is_reordered, NA, old = sequences$base)
  side <- if (all(reorders)) prefer else if (reorders[["theirs"]]) "theirs" else "ours"
  if (!any(reorders) && is_reordered(sequences$ours, sequences$theirs)) side <- prefer
  other <- sequences[[other_side(side)]]
  kept <- setdiff(sequences[[side]], setdiff(sequences$base, other))
  places <- match(other, kept)
  is_added <- is.na(places) & !other %in% sequences$base
  anchors <- which(!is.na(places))
  next_places <- c(places[anchors], Inf)[findInterval(which(is_added), anchors) + 1L]
  c(kept, other[is_added])[order(c(seq_along(kept), next_places - 0.5))]
}

merge_notes <- function(notes) {
  notes <- lapply(notes, numbered_lines)
  all <- c(notes$ours, notes$theirs)
  unname(all[match(merge_sequences(lapply(notes, names)), names(all))])
}

# Merges named lists of attributes; NULL if none is left.
merge_properties <- function(properties, column, merge) {
  if (identical(properties$ours, properties$theirs, num.eq = FALSE)) {
    return(if (length(properties$ours)) properties$ours)
  }
  names <- merge_sequences(lapply(properties, function(values) as.character(names(values))))
  merged <- list()
  for (name in union(names, c(names(properties$ours), names(properties$theirs)))) {
    texts <- lapply(properties, function(values) property_text(values[[name]]))
    side <- changed_side(texts)
    if (is.na(side)) {
      shown <- lapply(texts, function(text) if (!is.na(text)) paste(name, "=", text))
      add_conflicts(merge, "attribute", column, shown)
      side <- merge$prefer
    }
    merged[[name]] <- properties[[side]][[name]]
  }
  if (length(merged)) merged
}

merge_table_specs <- function(specs, merge) {
  properties <- lapply(specs, function(spec) c(spec["class"], spec[["attributes"]]))
  merged <- merge_properties(properties, NA, merge)
  spec <- specs$ours
  spec$class <- merged$class
  spec$attributes <- if (length(merged) > 1L) merged[names(merged) != "class"]
  spec
}

# The description of a merged leaf, whose type is that of `side`.
merge_leaf_specs <- function(leaves, side, sources, name, merge) {
  spec <- leaves[[side]]$spec
  properties <- merge_properties(nodes_properties(leaves), name, merge)
  spec[c("tzone", "label", "attributes")] <- NULL
  for (key in c(if (spec$type == "datetime") "tzone", "label")) {
    if (is_bare_string(properties[[key]])) {
      spec[[key]] <- properties[[key]]
      properties[[key]] <- NULL
    }
  }
  if (length(properties)) spec$attributes <- properties
  if (spec$type == "factor") spec$levels <- merge_levels(leaves, spec, sources, name, merge)
  spec
}

merge_levels <- function(leaves, spec, sources, name, merge) {
  is_factor <- vapply(leaves, function(leaf) identical(leaf$spec$type, "factor"), NA)
  is_ordered <- "ordered" %in% spec[["class"]]
  levels <- lapply(leaves, function(leaf) as.character(leaf$spec[["levels"]]))
  if (!all(is_factor[merge_sides])) levels[] <- list(spec$levels)
  used <- unlist(use.names = FALSE, lapply(merge_sides, function(side) {
    leaf <- leaves[[side]]
    rows <- which(sources == side)
    if (is_text(leaf)) unique(cell_text(leaf, rows[!is.na(leaf$value[rows])]))
  }))
  side <- changed_side(levels)
  if (!is.na(side) && all(used %in% levels[[side]])) {
    return(levels[[side]])
  }
  # A level that one side removed stays if the other has put it to use.
  levels <- lapply(levels, unique)
  revived <- setdiff(used, intersect(levels$ours, levels$theirs))
  sequences <- c(levels[merge_sides], list(base = setdiff(levels$base, revived)))
  merged <- merge_sequences(sequences, merge$prefer)
  if (!has_one_order(levels, merged, is_ordered)) {
    add_conflicts(merge, "levels", name, lapply(levels, levels_text))
  }
  # Nothing says where a new string belongs among ordered levels.
  if (is_ordered) merged else union(merged, used)
}

# Whether the merged order of levels is one that the two sides have stated.
has_one_order <- function(levels, merged, is_ordered) {
  reorders <- vapply(levels[merge_sides], is_reordered, NA, old = levels$base)
  if (all(reorders) && is_reordered(levels$ours, levels$theirs)) {
    return(FALSE)
  }
  if (!is_ordered) {
    return(TRUE)
  }
  are_neighbours <- function(side) {
    is_known <- merged %in% levels[[side]]
    is_known[-1L] & is_known[-length(merged)]
  }
  is_contradicted <- !any(reorders) && is_reordered(levels$ours, levels$theirs)
  !is_contradicted && all(are_neighbours("ours") | are_neighbours("theirs"))
}
