//! Counts in a mapped file, which keeps them however the process ends. It needs the C library, but
//! not `std`.

use super::layout::{COUNTERS, FILE_PREFIX, PATH_STEPS, STAMP};
use core::ffi::{c_char, c_int, c_void};
use core::sync::atomic::AtomicU64;

pub type Counts = [AtomicU64; COUNTERS + PATH_STEPS];

/// A file starts with the name of its thread, filled up with zeros.
const NAME_BYTES: usize = 1024;
const READ_AND_WRITE: c_int = 3;
const SHARED: c_int = 1;

/// Takes the counts that are not to be kept.
pub static DISCARDED: Counts = [const { AtomicU64::new(0) }; COUNTERS + PATH_STEPS];

unsafe extern "C" {
    fn getenv(name: *const c_char) -> *const c_char;
    fn mkstemp(template: *mut c_char) -> c_int;
    fn ftruncate(file: c_int, length: isize) -> c_int;
    fn write(file: c_int, bytes: *const c_void, length: usize) -> isize;
    fn mmap(
        at: *mut c_void,
        length: usize,
        access: c_int,
        flags: c_int,
        file: c_int,
        offset: isize,
    ) -> *mut c_void;
    fn close(file: c_int) -> c_int;
}

/// What a build script or a procedural macro runs is no test.
fn is_building(thread: &str) -> bool {
    // SAFETY: the names end in a NUL, and the results are not read.
    thread == "rustc"
        || [c"OPT_LEVEL", c"NUM_JOBS", c"OUT_DIR"]
            .iter()
            .all(|name| unsafe { !getenv(name.as_ptr()).is_null() })
}

fn map(thread: &str) -> Option<&'static Counts> {
    let mut template = [0u8; FILE_PREFIX.len() + 7];
    template[..FILE_PREFIX.len()].copy_from_slice(FILE_PREFIX);
    template[FILE_PREFIX.len()..].copy_from_slice(b"XXXXXX\0");
    let length = NAME_BYTES + size_of::<Counts>();
    // SAFETY: the template ends in a NUL. The mapping is aligned, as long as the file, and never
    // unmapped.
    unsafe {
        let file = Some(mkstemp(template.as_mut_ptr().cast())).filter(|&file| file >= 0)?;
        write(file, thread.as_ptr().cast(), thread.len().min(NAME_BYTES));
        let start = (ftruncate(file, length as isize) == 0)
            .then(|| mmap(core::ptr::null_mut(), length, READ_AND_WRITE, SHARED, file, 0));
        close(file);
        Some(&*start.filter(|&start| start as isize != -1)?.byte_add(NAME_BYTES).cast::<Counts>())
    }
}

pub fn open(thread: &str) -> &'static Counts {
    let complain = || {
        let message = "gca: a file for the counts of coverage cannot be made, so some are lost\n";
        // SAFETY: the length is that of the text.
        unsafe { write(2, message.as_ptr().cast(), message.len()) };
        &DISCARDED
    };
    if is_building(thread) { &DISCARDED } else { map(thread).unwrap_or_else(complain) }
}

/// The counts are in their files already, so the record has none.
pub fn dump(test: &str, out: impl FnMut(&[u8])) {
    super::record::write(&STAMP, test, core::iter::empty(), out);
}

#[cfg(not(feature = "threads"))]
pub use shared::{Lane, Lane as FixedLane};

/// One file for all threads, for a program with a panic handler of its own, which cannot link
/// `std`.
#[cfg(not(feature = "threads"))]
mod shared {
    use core::sync::atomic::{AtomicPtr, Ordering};

    static OPENED: AtomicPtr<super::Counts> = AtomicPtr::new(core::ptr::null_mut());

    #[derive(Clone, Copy)]
    pub struct Lane;

    impl Lane {
        pub const ANY: Lane = Lane;

        pub fn current() -> Lane {
            Lane
        }

        pub fn fixed(self) -> Lane {
            self
        }

        /// Threads that race for the first count each open a file, and all the files are read.
        pub fn count(self, counter: usize) {
            // SAFETY: only what `open` returns is stored there.
            let counts = unsafe { OPENED.load(Ordering::Acquire).as_ref() }.unwrap_or_else(|| {
                let counts = super::open("main");
                OPENED.store(core::ptr::from_ref(counts).cast_mut(), Ordering::Release);
                counts
            });
            if let Some(count) = counts.get(counter) {
                count.fetch_add(1, Ordering::Relaxed);
            }
        }
    }
}
