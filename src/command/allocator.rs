//! The allocator of the command. Where the system refuses memory, it ends the run with exit 5; Rust would abort.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout};
use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::command::failure::{EXIT_LIMIT, exit_at_once};

#[cfg(feature = "mimalloc")]
const INNER: mimalloc::MiMalloc = mimalloc::MiMalloc;
#[cfg(not(feature = "mimalloc"))]
const INNER: std::alloc::System = std::alloc::System;

/// How long a thread without memory waits for the watchdog to clear up, which may need memory too.
const GRACE: Duration = Duration::from_millis(200);

static HAS_FAILED: AtomicBool = AtomicBool::new(false);

pub struct Checked;

// SAFETY: each method hands its arguments to the same method of an allocator, and returns what that returns.
unsafe impl GlobalAlloc for Checked {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { INNER.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { INNER.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        checked(unsafe { INNER.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { INNER.dealloc(block, layout) }
    }
}

#[inline]
fn checked(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        run_out();
    }
    block
}

/// Ends the process for lack of memory, without asking for any.
#[cold]
pub fn run_out() -> ! {
    static HAS_SPOKEN: AtomicBool = AtomicBool::new(false);
    if !HAS_SPOKEN.swap(true, Ordering::Relaxed) {
        let message = "aspcount: error: out of memory: the system has refused more; \
            raise its limit, or try fewer --threads or a lower --memory\n";
        _ = io::stderr().write_all(message.as_bytes());
        HAS_FAILED.store(true, Ordering::Relaxed);
    }
    std::thread::sleep(GRACE);
    exit_at_once(EXIT_LIMIT)
}

/// Whether some thread has run out of memory, and has said so.
pub fn has_failed() -> bool {
    HAS_FAILED.load(Ordering::Relaxed)
}

/// Under a tight limit, makes the process hold no more than it uses. No other thread may be running yet.
#[cfg(feature = "mimalloc")]
pub fn keep_to(limit: usize) {
    /// mimalloc is fast because it takes huge pages and keeps freed ones for a while. That can be a few hundred
    /// megabytes, which matters under a limit below this.
    const TIGHT: usize = 2 << 30;
    /// The option `purge_delay`, which the pinned bindings do not name.
    const PURGE_DELAY: libmimalloc_sys::mi_option_t = 15;

    if limit < TIGHT {
        #[cfg(target_os = "linux")]
        {
            _ = nix::sys::prctl::set_thp_disable(true);
        }
        // SAFETY: this only sets a number, and no other thread can be reading it.
        unsafe { libmimalloc_sys::mi_option_set(PURGE_DELAY, 0) }
    }
}

/// The address space that the allocator has mapped in advance, which is 1 GiB where the limits have allowed that.
pub fn reserved_bytes() -> usize {
    #[cfg(feature = "mimalloc")]
    {
        unsafe extern "C" {
            /// The pinned bindings do not declare it.
            fn mi_arena_area(arena: std::ffi::c_int, size: *mut usize) -> *mut std::ffi::c_void;
        }
        let mut size = 0;
        // SAFETY: this only writes the size of the first arena, or 0 if there is none, to a valid place.
        unsafe { mi_arena_area(1, &mut size) };
        size
    }
    #[cfg(not(feature = "mimalloc"))]
    0
}
