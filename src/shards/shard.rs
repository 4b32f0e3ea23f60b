//! The forms in which callers hold their shards. They are those of `reed-solomon-erasure`.

/// A shard that can be read, or is missing.
///
/// Byte slices, arrays and vectors are shards. `Option<Vec<u8>>` is missing when it is `None`, and
/// `(buffer, present)` when `present` is false.
pub trait Shard {
    /// The bytes, or `None` if the shard is missing.
    fn contents(&self) -> Option<&[u8]>;
}

/// A shard that can be repaired.
pub trait ShardMut: Shard {
    /// Whether [`ShardMut::restore`] can give the shard this length.
    fn can_hold(&self, length: usize) -> bool;

    /// Makes the shard present, with a length that it can hold, and returns its bytes.
    fn restore(&mut self, length: usize) -> &mut [u8];
}

impl Shard for [u8] {
    fn contents(&self) -> Option<&[u8]> {
        Some(self)
    }
}

impl ShardMut for [u8] {
    fn can_hold(&self, length: usize) -> bool {
        self.len() == length
    }

    fn restore(&mut self, _: usize) -> &mut [u8] {
        self
    }
}

impl<const N: usize> Shard for [u8; N] {
    fn contents(&self) -> Option<&[u8]> {
        Some(self)
    }
}

impl<const N: usize> ShardMut for [u8; N] {
    fn can_hold(&self, length: usize) -> bool {
        N == length
    }

    fn restore(&mut self, _: usize) -> &mut [u8] {
        self
    }
}

impl Shard for Vec<u8> {
    fn contents(&self) -> Option<&[u8]> {
        Some(self)
    }
}

impl ShardMut for Vec<u8> {
    fn can_hold(&self, _: usize) -> bool {
        true
    }

    fn restore(&mut self, length: usize) -> &mut [u8] {
        self.resize(length, 0);
        self
    }
}

impl<T: Shard + ?Sized> Shard for &T {
    fn contents(&self) -> Option<&[u8]> {
        T::contents(self)
    }
}

/// Lets a pointer to a shard stand for the shard.
macro_rules! pointer_to_shard {
    ($pointer:ty) => {
        impl<T: Shard + ?Sized> Shard for $pointer {
            fn contents(&self) -> Option<&[u8]> {
                T::contents(self)
            }
        }

        impl<T: ShardMut + ?Sized> ShardMut for $pointer {
            fn can_hold(&self, length: usize) -> bool {
                T::can_hold(self, length)
            }

            fn restore(&mut self, length: usize) -> &mut [u8] {
                T::restore(self, length)
            }
        }
    };
}

pointer_to_shard!(&mut T);
pointer_to_shard!(Box<T>);

impl<T: Shard> Shard for Option<T> {
    fn contents(&self) -> Option<&[u8]> {
        self.as_ref()?.contents()
    }
}

impl<T: ShardMut + From<Vec<u8>>> ShardMut for Option<T> {
    fn can_hold(&self, _: usize) -> bool {
        true
    }

    fn restore(&mut self, length: usize) -> &mut [u8] {
        if let Some(unfit) = self.take_if(|shard| !shard.can_hold(length)) {
            let mut bytes = unfit.contents().unwrap_or_default().to_vec();
            bytes.resize(length, 0);
            *self = Some(bytes.into());
        }
        self.get_or_insert_with(|| vec![0; length].into()).restore(length)
    }
}

impl<T: Shard> Shard for (T, bool) {
    fn contents(&self) -> Option<&[u8]> {
        self.0.contents().filter(|_| self.1)
    }
}

impl<T: ShardMut> ShardMut for (T, bool) {
    fn can_hold(&self, length: usize) -> bool {
        self.0.can_hold(length)
    }

    fn restore(&mut self, length: usize) -> &mut [u8] {
        self.1 = true;
        self.0.restore(length)
    }
}
