/* Registers the Rust entry points, and keeps R's jumps away from Rust's frames.
 *
 * Rust calls R only through rcsv_protect(), which catches a jump and reports it. Once Rust has
 * cleaned up and returned, enter() resumes the jump. */

#include <setjmp.h>

#define R_NO_REMAP
#include <Rinternals.h>
#include <Rversion.h>
#include <R_ext/Rdynload.h>
#include <R_ext/Visibility.h>

/* One call from R. Calls nest when a callback uses rcsv. */
typedef struct {
  SEXP continuation;
  int jumped;
} entry;

static entry *current;

static void leave_r(void *landing, Rboolean is_jump) {
  if (is_jump) longjmp(*(jmp_buf *) landing, 1);
}

int rcsv_protect(SEXP (*body)(void *), void *data) {
  jmp_buf landing;
  /* Another use of the continuation would overwrite the jump that it holds. */
  if (current->jumped) return 1;
  if (setjmp(landing)) {
    current->jumped = 1;
    return 1;
  }
  R_UnwindProtect(body, data, leave_r, &landing, current->continuation);
  return 0;
}

int rcsv_is_s4(SEXP object) {
  return Rf_isS4(object) != 0;
}

int rcsv_has_attributes(SEXP object) {
#if R_VERSION >= R_Version(4, 5, 0)
  return ANY_ATTRIB(object) != 0;
#else
  return ATTRIB(object) != R_NilValue;
#endif
}

static SEXP enter(SEXP (*rust)(SEXP), SEXP request) {
  entry own = {PROTECT(R_MakeUnwindCont()), 0};
  entry *outer = current;
  current = &own;
  SEXP result = rust(request);
  current = outer;
  if (own.jumped) R_ContinueUnwind(own.continuation);
  UNPROTECT(1);
  return result;
}

#define ENTRY_POINTS(X) \
  X(read_table) X(inspect_table) X(validate_table) X(read_front_matter) X(write_tables) \
  X(may_be_groups) X(describe_column) X(column_attributes) \
  X(encode_json) X(decode_json) X(parse_times) X(print_clocks) X(set_attributes) X(count_cores)

#define DEFINE(name) \
  SEXP wrap__##name(SEXP); \
  static SEXP call_##name(SEXP request) { return enter(wrap__##name, request); }
ENTRY_POINTS(DEFINE)

#define LIST(name) {#name, (DL_FUNC) &call_##name, 1},
static const R_CallMethodDef routines[] = {ENTRY_POINTS(LIST) {NULL, NULL, 0}};

attribute_visible void R_init_rcsv(DllInfo *dll) {
  R_registerRoutines(dll, NULL, routines, NULL, NULL);
  R_useDynamicSymbols(dll, FALSE);
  R_forceSymbols(dll, TRUE);
}
