//! Thread policy. The calling thread always takes a share of the work, so `n` threads means
//! `n - 1` helpers, and one thread means no pool at all.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::Result;

/// Lets the host show progress and stop the work. Called on the calling thread only.
pub trait Monitor {
    /// Reports the share done, from 0 to 1. An error stops the work.
    fn tick(&self, done: f64) -> Result<()>;
}

/// A monitor that never stops anything.
impl Monitor for () {
    fn tick(&self, _: f64) -> Result<()> {
        Ok(())
    }
}

/// The cores that this process may use.
pub fn available_cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// The pool, and the process that owns its threads.
static POOL: Mutex<Option<(u32, Arc<ThreadPool>)>> = Mutex::new(None);

/// Locks, whether or not another thread panicked; that panic reaches the caller anyway.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Gives up the pool. Its threads end once they are idle.
pub fn release() {
    // A forked child has the pool's memory but none of its threads, so it must not touch it.
    if let Some(inherited) = lock(&POOL).take().filter(|(owner, _)| *owner != std::process::id()) {
        std::mem::forget(inherited);
    }
}

fn pool(helpers: usize) -> Option<Arc<ThreadPool>> {
    match &*lock(&POOL) {
        Some((owner, pool))
            if *owner == std::process::id() && pool.current_num_threads() >= helpers =>
        {
            return Some(Arc::clone(pool));
        }
        _ => {}
    }
    release();
    let builder = ThreadPoolBuilder::new().num_threads(helpers).thread_name(|_| "rcsv".into());
    let pool = Arc::new(builder.build().ok()?);
    *lock(&POOL) = Some((std::process::id(), Arc::clone(&pool)));
    Some(pool)
}

/// Runs `lead` on this thread beside `helpers`, and waits for all. `lead` must be able to finish
/// alone: the helpers are dropped when the system gives no threads.
pub(crate) fn run_beside<T>(helpers: Vec<impl FnOnce() + Send>, lead: impl FnOnce() -> T) -> T {
    let Some(pool) = (!helpers.is_empty()).then(|| pool(helpers.len())).flatten() else {
        drop(helpers);
        return lead();
    };
    pool.in_place_scope(|scope| {
        for helper in helpers {
            scope.spawn(|_| helper());
        }
        lead()
    })
}

/// Runs a closure when dropped, so that a thread that fails or panics still wakes the others.
pub(crate) struct OnExit<F: FnMut()>(pub(crate) F);

impl<F: FnMut()> Drop for OnExit<F> {
    fn drop(&mut self) {
        (self.0)();
    }
}
