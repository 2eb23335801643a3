/* Registers the Rust entry point, and keeps R's jumps away from Rust's frames.
 *
 * Rust calls R only through rcsv_protect(), which catches a jump and reports it. Once Rust has
 * cleaned up and returned, enter() resumes the jump. */

#include <setjmp.h>
#include <signal.h>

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

static SEXP allocate_bytes(void *count) {
  return Rf_allocVector(RAWSXP, *(R_xlen_t *) count);
}

static SEXP ignore_error(SEXP condition, void *data) {
  return R_NilValue;
}

void rcsv_try_allocating(R_xlen_t bytes) {
  R_tryCatchError(allocate_bytes, &bytes, ignore_error, NULL);
}

#ifndef _WIN32
/* A write to a pipe without a reader, or past the limit on a file's size, raises a signal. R's
 * handler for the first jumps, on whichever thread wrote, and the second ends the process. While
 * they are ignored, the write fails like any other. Calls nest. */
static struct sigaction on_broken_pipe, on_large_file;
static int ignoring;

void rcsv_ignore_write_signals(void) {
  if (ignoring++) return;
  struct sigaction ignore = {0};
  ignore.sa_handler = SIG_IGN;
  sigemptyset(&ignore.sa_mask);
  sigaction(SIGPIPE, &ignore, &on_broken_pipe);
  sigaction(SIGXFSZ, &ignore, &on_large_file);
}

void rcsv_restore_write_signals(void) {
  if (--ignoring) return;
  sigaction(SIGPIPE, &on_broken_pipe, NULL);
  sigaction(SIGXFSZ, &on_large_file, NULL);
}
#else
void rcsv_ignore_write_signals(void) {}
void rcsv_restore_write_signals(void) {}
#endif

SEXP wrap__run(SEXP call);

static SEXP enter(SEXP call) {
  entry inner = {PROTECT(R_MakeUnwindCont()), 0};
  entry *outer = current;
  current = &inner;
  SEXP result = wrap__run(call);
  current = outer;
  if (inner.jumped) R_ContinueUnwind(inner.continuation);
  UNPROTECT(1);
  return result;
}

static const R_CallMethodDef routines[] = {{"run", (DL_FUNC) &enter, 1}, {NULL, NULL, 0}};

attribute_visible void R_init_rcsv(DllInfo *dll) {
  R_registerRoutines(dll, NULL, routines, NULL, NULL);
  R_useDynamicSymbols(dll, FALSE);
  R_forceSymbols(dll, TRUE);
}
