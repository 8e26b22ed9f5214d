//! State that the layers above keep with each worker.

use std::any::{Any, TypeId};

/// A `Box<dyn Any>` that checks its type without a virtual call, since built-ins reach for it all the time.
pub struct Attachment {
    kind: TypeId,
    value: Box<dyn Any + Send>,
}

impl Attachment {
    pub fn new<T: Any + Send>(value: T) -> Attachment {
        Attachment { kind: TypeId::of::<T>(), value: Box::new(value) }
    }

    /// Panics unless it holds a `T`.
    #[inline(always)]
    pub fn get<T: Any>(&self) -> &T {
        assert!(self.kind == TypeId::of::<T>());
        // SAFETY: `kind` is the type of the value.
        unsafe { &*(&raw const *self.value).cast() }
    }

    /// Panics unless it holds a `T`.
    #[inline(always)]
    pub fn get_mut<T: Any>(&mut self) -> &mut T {
        assert!(self.kind == TypeId::of::<T>());
        // SAFETY: `kind` is the type of the value.
        unsafe { &mut *(&raw mut *self.value).cast() }
    }
}
