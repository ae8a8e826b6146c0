//! A model's file mapped into memory, guarded against its being cut short.
//!
//! Touching a page beyond a mapped file's new end raises SIGBUS. The handler puts zeros in the place of the rest of
//! the mapping and notes the fact, so the reader comes to an end and its result is thrown away.

use std::ffi::{c_int, c_void};
use std::io;
use std::ops::Range;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, Mutex, OnceLock, PoisonError, Weak};

use memmap2::{Mmap, MmapOptions};
use rulevm::{Input, ModelFile};

/// Smaller files are read outright, which is quicker than mapping them.
const MAP_FROM_BYTES: u64 = 256 << 10;
/// Handing pages back is not worth the system calls for a smaller file.
const RELEASE_FROM_BYTES: usize = 8 << 20;

/// One mapping, as the signal handler sees it. When all slots are taken, further files are read outright.
struct Slot {
    is_taken: AtomicBool,
    start: AtomicUsize,
    /// 0 while the slot has no mapping.
    end: AtomicUsize,
    was_cut: AtomicBool,
}

static SLOTS: [Slot; 64] = [const {
    Slot {
        is_taken: AtomicBool::new(false),
        start: AtomicUsize::new(0),
        end: AtomicUsize::new(0),
        was_cut: AtomicBool::new(false),
    }
}; 64];
static PAGE: AtomicUsize = AtomicUsize::new(0);
/// The mappings, as the panic hook sees them.
static OPEN: Mutex<Vec<Weak<Mapped>>> = Mutex::new(Vec::new());

pub struct Mapped {
    map: Mmap,
    file: Arc<ModelFile>,
    slot: &'static Slot,
}

impl Mapped {
    /// None for a small file, a pipe, and a file system that cannot map.
    pub fn new(file: &Arc<ModelFile>) -> Option<Arc<Self>> {
        let (handle, length) =
            file.regular().filter(|&(_, length)| length >= MAP_FROM_BYTES && is_guarded())?;
        // SAFETY: another program can change the bytes, which Rust takes to be constant. The reader makes no
        // unchecked access that relies on the content, so that leads to a wrong result or a panic, both of which are
        // discarded once `verify` fails. Pages that vanish are replaced by `on_bus_error`.
        let map = unsafe { MmapOptions::new().len(length.try_into().ok()?).map(handle) }.ok()?;
        let slot = SLOTS.iter().find(|slot| !slot.is_taken.swap(true, SeqCst))?;
        slot.was_cut.store(false, SeqCst);
        slot.start.store(map.as_ptr().addr(), SeqCst);
        slot.end.store(map.as_ptr().addr() + map.len(), SeqCst);
        let mapped = Arc::new(Self { map, file: file.clone(), slot });
        let mut open = OPEN.lock().unwrap_or_else(PoisonError::into_inner);
        open.retain(|other| other.strong_count() > 0);
        open.push(Arc::downgrade(&mapped));
        Some(mapped)
    }

    pub fn verify(&self) -> io::Result<()> {
        if self.slot.was_cut.load(SeqCst) { Err(ModelFile::changed()) } else { self.file.verify() }
    }
}

impl Input for Mapped {
    fn bytes(&self) -> &[u8] {
        &self.map
    }

    fn release(&self, range: Range<usize>) {
        if self.map.len() >= RELEASE_FROM_BYTES && self.map.get(range.clone()).is_some() {
            let advice = memmap2::UncheckedAdvice::DontNeed;
            // SAFETY: the range is inside a shared, read-only mapping of a file, so the next access brings back
            // the file's bytes. A refusal only leaves the pages where they are.
            _ = unsafe { self.map.unchecked_advise_range(advice, range.start, range.len()) };
        }
    }
}

impl Drop for Mapped {
    fn drop(&mut self) {
        self.slot.end.store(0, SeqCst);
        self.slot.is_taken.store(false, SeqCst);
    }
}

/// Installs the handler, and keeps a panic quiet that a changed file explains.
fn is_guarded() -> bool {
    static INSTALLED: OnceLock<bool> = OnceLock::new();
    *INSTALLED.get_or_init(|| {
        let usual = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            let open = OPEN.lock().unwrap_or_else(PoisonError::into_inner).clone();
            if open.iter().filter_map(Weak::upgrade).all(|mapped| mapped.verify().is_ok()) {
                usual(panic);
            }
        }));
        // SAFETY: zeros are a valid `sigaction`, the handler has the signature that `SA_SIGINFO` calls for, and
        // `sysconf` only reads.
        unsafe {
            PAGE.store(libc::sysconf(libc::_SC_PAGESIZE) as usize, SeqCst);
            let mut action: libc::sigaction = std::mem::zeroed();
            action.sa_sigaction = on_bus_error as *const () as usize;
            action.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK;
            libc::sigaction(libc::SIGBUS, &action, std::ptr::null_mut()) == 0
        }
    })
}

extern "C" fn on_bus_error(signal: c_int, info: *mut libc::siginfo_t, _: *mut c_void) {
    // SAFETY: the system passes a valid `siginfo_t`, which for this signal holds an address.
    let address = unsafe { (*info).si_addr() };
    for slot in &SLOTS {
        let end = slot.end.load(SeqCst);
        if (slot.start.load(SeqCst)..end).contains(&address.addr()) && slot.end.load(SeqCst) == end {
            slot.was_cut.store(true, SeqCst);
            let page = address.wrapping_byte_sub(address.addr() % PAGE.load(SeqCst));
            let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_FIXED;
            // SAFETY: the pages are the rest of a mapping that this thread is reading, so it is alive, and they
            // stay readable. `mmap` is a plain system call that takes no lock in the process.
            if unsafe { libc::mmap(page, end - page.addr(), libc::PROT_READ, flags, -1, 0) } == page {
                return;
            }
        }
    }
    // SAFETY: both calls are safe in a handler. The signal is no fault of a model's file, and ends the process.
    unsafe {
        libc::signal(signal, libc::SIG_DFL);
        libc::raise(signal);
    }
}
