//! Copies of frames as they were before the decoder changed them.

/// The received form of each corrected frame of a batch. Clean frames cost nothing here, which is
/// why this is cheaper than copying the whole batch.
#[derive(Default)]
pub(crate) struct Originals {
    /// For each frame, where its copy begins. Frames past the end of this list have no copy.
    starts: Vec<Option<u32>>,
    bytes: Vec<u8>,
}

impl Originals {
    pub fn clear(&mut self) {
        self.starts.clear();
        self.bytes.clear();
    }

    /// Keeps a copy of the frame with this index.
    #[inline]
    pub fn keep(&mut self, index: usize, frame: &[u8]) {
        if self.starts.len() <= index {
            self.starts.resize(index + 1, None);
        }
        self.starts[index] = Some(self.bytes.len() as u32);
        self.bytes.extend_from_slice(frame);
    }

    /// The copy of a frame of `length` bytes, if one was kept.
    #[inline]
    pub fn get(&self, index: usize, length: usize) -> Option<&[u8]> {
        let start = (*self.starts.get(index)?)? as usize;
        Some(&self.bytes[start..start + length])
    }
}
