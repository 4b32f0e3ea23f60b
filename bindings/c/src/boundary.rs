//! What every call from C goes through: its pointers are checked, and no panic gets out.

use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char};
use std::panic::{AssertUnwindSafe, catch_unwind};

use irs_codec::Error;

/// The result of a call. A frame or a shard set that is beyond repair is no error.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum ErrorCode {
    /// The call has done its work.
    None = 0,
    /// A pointer is null that must not be.
    NullPointer = 1,
    /// A flag, a name or a number is not valid.
    Parameter = 2,
    /// A buffer does not have the length that the code gives it.
    Length = 3,
    /// The input holds something that the code or the format cannot have.
    Input = 4,
    /// The library has a fault. The objects of this call should only be freed.
    Internal = 5,
}

pub struct Failure(pub ErrorCode, pub String);

pub type Result<T> = std::result::Result<T, Failure>;

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let code = match error {
            Error::Ragged { .. } | Error::FrameBuffer { .. } | Error::ShardBuffer { .. } => {
                ErrorCode::Length
            }
            Error::SymbolOutsideField { .. } | Error::NotABit { .. } | Error::ReceiverStopped => {
                ErrorCode::Input
            }
            _ => ErrorCode::Parameter,
        };
        Self(code, error.to_string())
    }
}

thread_local! {
    static MESSAGE: RefCell<CString> = RefCell::default();
}

/// Why the last call on this thread failed. The text stays valid until another call fails on it.
#[unsafe(no_mangle)]
pub extern "C" fn irs_error_message() -> *const c_char {
    MESSAGE.try_with(|message| message.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

/// The result of `work`, unless it panics.
pub fn without_panic<T>(work: impl FnOnce() -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(work)).ok()
}

/// Runs `work`, and keeps the message of its failure.
pub fn call(work: impl FnOnce() -> Result<()>) -> ErrorCode {
    let internal = || Err(Failure(ErrorCode::Internal, "irs has a fault; please report it".into()));
    let Err(Failure(code, text)) = without_panic(work).unwrap_or_else(internal) else {
        return ErrorCode::None;
    };
    let _ = MESSAGE.try_with(|message| message.replace(CString::new(text).unwrap_or_default()));
    code
}

/// Takes the result of `as_ref` or `as_mut` on the argument of this name.
pub fn required<T>(argument: Option<T>, name: &str) -> Result<T> {
    argument.ok_or_else(|| Failure(ErrorCode::NullPointer, format!("{name} is null")))
}

/// # Safety
///
/// Unless it is null, `start` must point to `length` values that nothing changes meanwhile.
pub unsafe fn slice<'a, T>(start: *const T, length: usize, name: &str) -> Result<&'a [T]> {
    check_buffer(start, length, name)?;
    // SAFETY: the caller vouches for the memory, and the pointer is not null.
    Ok(if length == 0 { &[] } else { unsafe { std::slice::from_raw_parts(start, length) } })
}

/// # Safety
///
/// Unless it is null, `start` must point to `length` values that nothing else uses meanwhile.
pub unsafe fn slice_mut<'a, T>(start: *mut T, length: usize, name: &str) -> Result<&'a mut [T]> {
    check_buffer(start, length, name)?;
    // SAFETY: the caller vouches for the memory, and the pointer is not null.
    Ok(if length == 0 { &mut [] } else { unsafe { std::slice::from_raw_parts_mut(start, length) } })
}

fn check_buffer<T>(start: *const T, length: usize, name: &str) -> Result<()> {
    // This catches a negative length that has been converted to size_t.
    if length > isize::MAX as usize / size_of::<T>() {
        return Err(Failure(ErrorCode::Length, format!("{name} cannot have the length {length}")));
    }
    required((length == 0 || !start.is_null()).then_some(()), name)
}

/// # Safety
///
/// Unless it is null, `start` must point to a text that ends with a zero byte.
pub unsafe fn text<'a>(start: *const c_char, name: &str) -> Result<&'a str> {
    required((!start.is_null()).then_some(()), name)?;
    // SAFETY: the caller vouches for the text, and the pointer is not null.
    let text = unsafe { CStr::from_ptr(start) }.to_str();
    text.map_err(|_| Failure(ErrorCode::Parameter, format!("{name} is not UTF-8")))
}

/// # Safety
///
/// Unless it is null, `object` must come from [`Box::into_raw`], and must not be used again.
pub unsafe fn free<T>(object: *mut T) {
    if !object.is_null() {
        // SAFETY: the caller hands back the box.
        without_panic(|| drop(unsafe { Box::from_raw(object) }));
    }
}
