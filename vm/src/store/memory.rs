//! Large arrays for the store. Faulting them in by small pages would take a third of the time of reading.

use std::sync::atomic::{AtomicU32, AtomicU64};

use bytemuck::Zeroable;

pub(crate) fn zeroed<T: Zeroable>(length: usize) -> Vec<T> {
    let array = bytemuck::zeroed_vec(length);
    prefer_huge_pages(&array);
    array
}

/// An empty array that is cheap to fill, however large.
pub fn with_capacity<T>(capacity: usize) -> Vec<T> {
    let array = Vec::with_capacity(capacity);
    prefer_huge_pages(&array);
    array
}

#[cfg(target_os = "linux")]
fn prefer_huge_pages<T>(array: &Vec<T>) {
    const HUGE_PAGE: usize = 2 << 20;
    const PAGE: usize = 4096;
    let size = array.capacity() * size_of::<T>();
    if size >= 2 * HUGE_PAGE {
        // Covering whole pages keeps the allocator's mapping in one piece, which lets it grow in place.
        let before = array.as_ptr().addr() % PAGE;
        let start = array.as_ptr().wrapping_byte_sub(before).cast_mut().cast();
        // SAFETY: this advice changes neither the content nor the validity of any memory. It may be refused.
        unsafe { libc::madvise(start, size + before, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(target_os = "linux"))]
fn prefer_huge_pages<T>(_array: &Vec<T>) {}

/// Lets several threads fill one array.
pub(crate) fn shared_u64(array: &mut [u64]) -> &[AtomicU64] {
    assert!(array.is_empty() || array.as_ptr().cast::<AtomicU64>().is_aligned());
    if array.is_empty() {
        return &[];
    }
    // SAFETY: the types have the same size and valid bits, the alignment was checked, and the borrow is exclusive.
    unsafe { &*(std::ptr::from_mut(array) as *const [AtomicU64]) }
}

/// Lets several threads fill one array.
pub(crate) fn shared_u32(array: &mut [u32]) -> &[AtomicU32] {
    const { assert!(align_of::<u32>() == align_of::<AtomicU32>()) };
    // SAFETY: the types have the same size, alignment and valid bits, and the borrow is exclusive.
    unsafe { &*(std::ptr::from_mut(array) as *const [AtomicU32]) }
}
