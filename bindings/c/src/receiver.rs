//! Finding and correcting the frames in a stream of bytes or soft values.

use std::ffi::c_void;

use irs_codec::Error;
use irs_codec::receive::{Frames, Receiver};

use crate::boundary::{self, ErrorCode, Result, call, required, slice};
use crate::codec::{Codec, FrameReport};

/// A frame that a receiver has finished with. Its pointers are valid only during the handler's call.
#[repr(C)]
pub struct ReceivedFrame {
    /// The number of frames before it.
    pub index: u64,
    /// Where it begins in the input, in bits.
    pub bit_offset: u64,
    /// Its data, without the parity and the randomiser.
    pub data: *const u8,
    /// The length of that.
    pub data_bytes: usize,
    /// The frame with its parity.
    pub codeword: *const u8,
    /// The length of that.
    pub codeword_bytes: usize,
    /// Its bytes must not be trusted if the status is IRS_STATUS_FAILED.
    pub report: FrameReport,
    /// Whether it arrived with its bits inverted.
    pub is_inverted: bool,
}

/// Is given each frame in order, good or lost. It must not call its own receiver, nor throw or jump out.
pub type FrameHandler =
    Option<unsafe extern "C" fn(context: *mut c_void, frame: *const ReceivedFrame)>;

/// What became of a whole input.
#[repr(C)]
pub struct Totals {
    /// All frames: the clean, the corrected and the failed.
    pub frames: u64,
    /// Those that were corrected.
    pub corrected: u64,
    /// Those that are lost.
    pub failed: u64,
    /// The bits of the input that were in no frame.
    pub skipped_bits: u64,
    /// The number of reasons to mistrust frames that were reported good. `irs verify` words them.
    pub warnings: u64,
}

/// Takes an input in pieces of any size. Only one thread may use it at a time.
pub struct FrameReceiver {
    /// Absent once the input has ended.
    receiver: Option<Receiver>,
    handler: Handler,
}

#[derive(Clone, Copy)]
struct Handler {
    function: unsafe extern "C" fn(*mut c_void, *const ReceivedFrame),
    context: *mut c_void,
}

impl Handler {
    fn hand_out(self, frames: &Frames) {
        for frame in frames.iter() {
            let frame = ReceivedFrame {
                index: frame.index(),
                bit_offset: frame.bit_offset(),
                data: frame.data().as_ptr(),
                data_bytes: frame.data().len(),
                codeword: frame.codeword().as_ptr(),
                codeword_bytes: frame.codeword().len(),
                report: frame.report().into(),
                is_inverted: frame.is_inverted(),
            };
            // SAFETY: whoever made the receiver vouches for the function and its context.
            unsafe { (self.function)(self.context, &frame) }
        }
    }
}

impl FrameReceiver {
    fn step(
        &mut self,
        step: impl FnOnce(&mut Receiver) -> irs_codec::Result<&Frames>,
    ) -> Result<()> {
        self.handler.hand_out(step(self.receiver.as_mut().ok_or(Error::ReceiverStopped)?)?);
        Ok(())
    }
}

/// Makes a receiver for the framing and the signal that the codec's flags name. `context` may be
/// anything, and is passed to the handler. On failure, `*receiver` is null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn irs_receiver_new(
    codec: *const Codec,
    handler: FrameHandler,
    context: *mut c_void,
    receiver: *mut *mut FrameReceiver,
) -> ErrorCode {
    call(|| {
        // SAFETY: the caller vouches for both pointers.
        let (codec, target) = unsafe { (codec.as_ref(), required(receiver.as_mut(), "receiver")?) };
        *target = std::ptr::null_mut();
        let (codec, handler) = (
            required(codec, "codec")?,
            Handler { function: required(handler, "handler")?, context },
        );
        let receiver = Some(Receiver::new(codec.framing.clone(), codec.pool.options)?);
        *target = Box::into_raw(Box::new(FrameReceiver { receiver, handler }));
        Ok(())
    })
}

/// Takes the next bytes of the input. A frame is handed out once what follows it has confirmed its place.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn irs_receiver_push(
    receiver: *mut FrameReceiver,
    input: *const c_void,
    bytes: usize,
) -> ErrorCode {
    call(|| {
        // SAFETY: the caller vouches for the pointers and the length.
        let (receiver, input) = unsafe {
            (required(receiver.as_mut(), "receiver")?, slice(input.cast(), bytes, "input")?)
        };
        receiver.step(|receiver| receiver.push(input))
    })
}

/// Says that a live input has fallen silent, and hands out the frames that only waited for more.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn irs_receiver_pause(receiver: *mut FrameReceiver) -> ErrorCode {
    // SAFETY: the caller vouches for the pointer.
    call(|| required(unsafe { receiver.as_mut() }, "receiver")?.step(Receiver::pause))
}

/// Ends the input, and hands out the last frames. `totals` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn irs_receiver_finish(
    receiver: *mut FrameReceiver,
    totals: *mut Totals,
) -> ErrorCode {
    call(|| {
        // SAFETY: the caller vouches for the pointer.
        let FrameReceiver { receiver, handler } =
            required(unsafe { receiver.as_mut() }, "receiver")?;
        let (frames, summary) = receiver.take().ok_or(Error::ReceiverStopped)?.finish()?;
        handler.hand_out(&frames);
        if !totals.is_null() {
            let (frames, corrected, failed) = (summary.frames, summary.corrected, summary.failed);
            let (skipped_bits, warnings) = (summary.skipped_bits, summary.warnings.len() as u64);
            // SAFETY: the caller vouches for the pointer, and it is not null.
            unsafe { totals.write(Totals { frames, corrected, failed, skipped_bits, warnings }) }
        }
        Ok(())
    })
}

/// Frees a receiver, which may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn irs_receiver_free(receiver: *mut FrameReceiver) {
    // SAFETY: the caller hands back what `irs_receiver_new` made.
    unsafe { boundary::free(receiver) }
}
