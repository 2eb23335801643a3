//! What the writer needs of the operating system, and safe Rust does not offer.

use std::fs::File;
use std::io;
use std::marker::PhantomData;

unsafe extern "C" {
    /// In `entry.c`.
    fn rcsv_ignore_write_signals();
    /// In `entry.c`.
    fn rcsv_restore_write_signals();
}

/// While this lives, a broken pipe or a file that is too large is an error and not a signal.
pub struct WriteSignalsIgnored(PhantomData<*const ()>);

impl WriteSignalsIgnored {
    pub fn new() -> Self {
        // SAFETY: jobs run on R's thread, the only one that uses the saved handlers.
        unsafe { rcsv_ignore_write_signals() };
        Self(PhantomData)
    }
}

impl Drop for WriteSignalsIgnored {
    fn drop(&mut self) {
        // SAFETY: this undoes `new`, on the same thread, since the type cannot be sent.
        unsafe { rcsv_restore_write_signals() };
    }
}

/// Closes a file, and gives the system's report of writes that it had put off.
#[cfg(unix)]
pub fn close(file: File) -> io::Result<()> {
    unsafe extern "C" {
        fn close(descriptor: std::ffi::c_int) -> std::ffi::c_int;
    }
    // SAFETY: the file gives up its descriptor, which is closed once.
    match unsafe { close(std::os::fd::IntoRawFd::into_raw_fd(file)) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    }
}

/// Closes a file, and gives the system's report.
#[cfg(windows)]
pub fn close(file: File) -> io::Result<()> {
    unsafe extern "system" {
        fn CloseHandle(handle: *mut std::ffi::c_void) -> i32;
    }
    // SAFETY: the file gives up its handle, which is closed once.
    match unsafe { CloseHandle(std::os::windows::io::IntoRawHandle::into_raw_handle(file)) } {
        0 => Err(io::Error::last_os_error()),
        _ => Ok(()),
    }
}
