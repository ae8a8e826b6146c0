//! One value of each Rust type, kept for a run.

use std::any::{Any, TypeId};
use std::sync::{Mutex, OnceLock};

use super::lock;

#[derive(Default)]
pub(crate) struct Cache {
    /// Each is a `OnceLock<T>` for a different `T`. There are few, so a search without a lock beats a map.
    slots: boxcar::Vec<(TypeId, Box<dyn Any + Send + Sync>)>,
    adding: Mutex<()>,
}

impl Cache {
    pub fn slot<T: Send + Sync + 'static>(&self) -> &OnceLock<T> {
        loop {
            if let Some(slot) = self.find() {
                return slot;
            }
            let _guard = lock(&self.adding);
            if self.find::<T>().is_none() {
                self.slots.push((TypeId::of::<T>(), Box::new(OnceLock::<T>::new())));
            }
        }
    }

    fn find<T: 'static>(&self) -> Option<&OnceLock<T>> {
        let mut slots = (0..).map_while(|position| self.slots.get(position));
        slots.find(|(id, _)| *id == TypeId::of::<T>())?.1.downcast_ref()
    }
}
