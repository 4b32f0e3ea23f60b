//! The memory of `bytes`, `bytearray`, NumPy arrays and the like, without a copy.
//!
//! A buffer is used while other Python threads run. As with `hashlib` and NumPy, the caller must
//! see to it that none of them touches it meanwhile. Python itself keeps it from being freed or
//! resized.

#![allow(unsafe_code)]

use pyo3::buffer::PyUntypedBuffer;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;

/// The items that a buffer may have, if it does not have plain bytes.
#[derive(Clone, Copy)]
pub enum Items {
    Uint8,
    Int8,
    Uint16,
    Int16,
    Float32,
}

impl Items {
    pub fn of(code: &irs_codec::Code) -> Self {
        if code.symbol_bytes() == 1 { Self::Uint8 } else { Self::Uint16 }
    }

    /// The letter of the `struct` module, and the name in NumPy.
    fn names(self) -> (u8, &'static str) {
        match self {
            Self::Uint8 => (b'B', "uint8"),
            Self::Int8 => (b'b', "int8"),
            Self::Uint16 => (b'H', "uint16"),
            Self::Int16 => (b'h', "int16"),
            Self::Float32 => (b'f', "float32"),
        }
    }
}

pub struct Buffer(PyUntypedBuffer);

impl Buffer {
    /// Items of another type are refused. An array of int64, for one, would pass for symbols with
    /// zeros between them.
    pub fn new(object: &Bound<'_, PyAny>, name: &str, items: Items) -> PyResult<Self> {
        let (buffer, (letter, type_name)) = (PyUntypedBuffer::get(object)?, items.names());
        let (order, found) = match *buffer.format().to_bytes() {
            [found] => (b'@', found),
            [order, found] => (order, found),
            _ => (b'@', 0),
        };
        let is_little_endian =
            order == b'<' || (b"@=".contains(&order) && cfg!(target_endian = "little"));
        if ![b'B', b'c', letter].contains(&found) || !(is_little_endian || buffer.item_size() == 1)
        {
            let format = buffer.format().to_string_lossy();
            return Err(PyTypeError::new_err(format!(
                "{name} must be bytes or an array of {type_name}, but its items have the format '{format}'"
            )));
        }
        if !buffer.is_c_contiguous() {
            return Err(PyValueError::new_err(format!(
                "{name} must be contiguous in C order; numpy.ascontiguousarray makes such a copy"
            )));
        }
        Ok(Self(buffer))
    }

    pub fn bytes(&self) -> &[u8] {
        match self.0.len_bytes() {
            0 => &[],
            // SAFETY: the buffer is contiguous, and stays in place until `self` is dropped.
            length => unsafe { std::slice::from_raw_parts(self.0.buf_ptr().cast(), length) },
        }
    }

    /// Fails if the buffer is read-only, or shares memory with the `input` that the call reads.
    pub fn bytes_mut(&mut self, name: &str, input: &[u8]) -> PyResult<&mut [u8]> {
        if self.0.readonly() {
            return Err(PyTypeError::new_err(format!(
                "{name} must be writable, as a bytearray is"
            )));
        }
        let (own, other) = (self.bytes().as_ptr_range(), input.as_ptr_range());
        if own.start.max(other.start) < own.end.min(other.end) {
            return Err(PyValueError::new_err(format!("{name} overlaps the input")));
        }
        Ok(match self.0.len_bytes() {
            0 => &mut [],
            // SAFETY: as for `bytes`. The buffer is writable, and the call has no other view of it.
            length => unsafe { std::slice::from_raw_parts_mut(self.0.buf_ptr().cast(), length) },
        })
    }
}
