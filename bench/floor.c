/* The floors of writing and reading. Both start from bytes that are in memory, and need no printing
 * or parsing. The bytes lie outside R's heap, which is as small as in any fresh R.
 * store_columns() in contenders.R gives their layout for reading. */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <Rinternals.h>

static char *next;
static size_t count_loaded;

SEXP load_bytes(SEXP path, SEXP size) {
  size_t count = (size_t)asReal(size);
  FILE *file = fopen(CHAR(asChar(path)), "rb");
  next = malloc(count);
  if (!file || !next || fread(next, 1, count, file) != count) error("cannot load the table");
  fclose(file);
  count_loaded = count;
  return R_NilValue;
}

SEXP send_bytes(SEXP path) {
  FILE *file = fopen(CHAR(asChar(path)), "wb");
  if (!file || fwrite(next, 1, count_loaded, file) != count_loaded || fclose(file) != 0) {
    error("cannot write the file");
  }
  return R_NilValue;
}

static void take(void *to, size_t size) {
  memcpy(to, next, size);
  next += size;
}

static int take_int(void) {
  int value;
  take(&value, sizeof value);
  return value;
}

/* Each distinct string is made once, in the first row that has it. */
static void fill_strings(SEXP column, int rows) {
  const char *first_rows = next;
  next += rows * sizeof(int);
  for (int row = 0; row < rows; row++) {
    int first;
    memcpy(&first, first_rows + row * sizeof first, sizeof first);
    if (first < row) {
      SET_STRING_ELT(column, row, STRING_ELT(column, first));
    } else {
      int length = (int)strlen(next);
      SET_STRING_ELT(column, row, mkCharLenCE(next, length, CE_UTF8));
      next += length + 1;
    }
  }
}

SEXP make_columns(void) {
  int rows = take_int();
  int count = take_int();
  SEXP table = PROTECT(allocVector(VECSXP, count));
  for (int i = 0; i < count; i++) {
    SEXPTYPE type = take_int();
    SEXP column = SET_VECTOR_ELT(table, i, allocVector(type, rows));
    if (type == STRSXP) {
      fill_strings(column, rows);
    } else if (type == REALSXP) {
      take(REAL(column), rows * sizeof(double));
    } else {
      take(INTEGER(column), rows * sizeof(int));
    }
  }
  UNPROTECT(1);
  return table;
}
