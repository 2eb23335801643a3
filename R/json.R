# R's lists as JSON text, and back.

encode_json <- function(x, is_document = FALSE) {
  call_core("encode_json", list(x = x, is_document = is_document))
}

decode_json <- function(text, is_document = FALSE) {
  call_core("decode_json", list(text = text, is_document = is_document))
}
