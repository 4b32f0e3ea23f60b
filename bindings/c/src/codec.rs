//! Codes, and batches of frames that the caller has cut out.

use std::ffi::c_char;

use irs_codec::receive::Framing;
use irs_codec::{Report, Status};

use crate::boundary::{self, ErrorCode, Failure, Result, call, required, slice, slice_mut};
use crate::flags;
use crate::pool::Pool;

/// A code, with its framing and its decoder's settings. Several threads may use one at a time.
pub struct Codec {
    pub(crate) framing: Framing,
    pub(crate) pool: Pool,
}

/// What became of a frame.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum FrameStatus {
    /// It was a codeword as received.
    Clean = 0,
    /// It is a codeword now.
    Corrected = 1,
    /// It is lost, and its bytes must not be trusted.
    Failed = 2,
}

/// What the decoder did to a frame.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct FrameReport {
    /// Whether the frame can be used.
    pub status: FrameStatus,
    /// The symbols that were changed, also in the rows that decoded in a lost frame.
    pub symbols_corrected: u32,
    /// The rows that stay as received.
    pub failed_rows: u32,
    /// Whether it was corrected, and a classic decoder would have lost it.
    pub beyond_classic: bool,
    /// Whether it is good, but some row had no check to spare against a further error.
    pub unchecked: bool,
}

impl From<Report<'_>> for FrameReport {
    fn from(report: Report<'_>) -> Self {
        Self {
            status: match report.status() {
                Status::Clean => FrameStatus::Clean,
                Status::Corrected => FrameStatus::Corrected,
                _ => FrameStatus::Failed,
            },
            symbols_corrected: report.symbols_corrected() as u32,
            failed_rows: report.failed_rows().count() as u32,
            beyond_classic: report.beyond_classic(),
            unchecked: report.is_unchecked(),
        }
    }
}

/// Makes a codec from flags of the command line, such as "--code ccsds --depth 5 --cadu". Those of
/// the framing and the signal matter only to a receiver. On failure, `*codec` is null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn irs_codec_new(flags: *const c_char, codec: *mut *mut Codec) -> ErrorCode {
    call(|| {
        // SAFETY: the caller vouches for both pointers.
        let (flags, codec) =
            unsafe { (boundary::text(flags, "flags"), required(codec.as_mut(), "codec")?) };
        *codec = std::ptr::null_mut();
        let (framing, options) = flags::parse(flags?)?;
        *codec = Box::into_raw(Box::new(Codec {
            pool: Pool::new(framing.code().clone(), options),
            framing,
        }));
        Ok(())
    })
}

/// Frees a codec, which may be null. Its receivers stay valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn irs_codec_free(codec: *mut Codec) {
    // SAFETY: the caller hands back what `irs_codec_new` made.
    unsafe { boundary::free(codec) }
}

/// The size of a whole frame's data, or 0 if `codec` is null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn irs_data_bytes(codec: *const Codec) -> usize {
    // SAFETY: the caller vouches for the pointer.
    unsafe { codec.as_ref() }.map_or(0, |codec| codec.pool.code.data_bytes())
}

/// The size of the frames that hold so much data, of which the last may be short. It is 0 if `codec` is
/// null, or if that size is too great.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn irs_encoded_bytes(codec: *const Codec, data_bytes: usize) -> usize {
    // SAFETY: the caller vouches for the pointer.
    let Some(code) = unsafe { codec.as_ref() }.map(|codec| &codec.pool.code) else { return 0 };
    let fits = data_bytes.div_ceil(code.data_bytes()).checked_mul(code.frame_bytes()).is_some();
    if fits { code.encoded_bytes(data_bytes) } else { 0 }
}

/// Encodes data into `frames`, whose length must be what irs_encoded_bytes() gives.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn irs_encode(
    codec: *const Codec,
    data: *const u8,
    data_bytes: usize,
    frames: *mut u8,
    frames_bytes: usize,
) -> ErrorCode {
    call(|| {
        // SAFETY: the caller vouches for the pointers and their lengths.
        let (codec, data, frames) = unsafe {
            (
                required(codec.as_ref(), "codec")?,
                slice(data, data_bytes, "data")?,
                slice_mut(frames, frames_bytes, "frames")?,
            )
        };
        Ok(codec.pool.with_encoder(|encoder| encoder.encode_into(data, frames))?)
    })
}

/// Corrects frames in place, and fills in a report for each. `erased` lists the positions of symbols
/// that are known to be unreliable, counted from the start of `frames`. Always read the reports.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn irs_decode(
    codec: *const Codec,
    frames: *mut u8,
    frames_bytes: usize,
    erased: *const usize,
    erased_count: usize,
    reports: *mut FrameReport,
    report_count: usize,
) -> ErrorCode {
    call(|| {
        // SAFETY: the caller vouches for the pointers and their lengths. The reports are only written.
        let (codec, frames, erased, reports) = unsafe {
            let reports = slice_mut(
                reports.cast::<std::mem::MaybeUninit<FrameReport>>(),
                report_count,
                "reports",
            )?;
            let frames = slice_mut(frames, frames_bytes, "frames")?;
            (
                required(codec.as_ref(), "codec")?,
                frames,
                slice(erased, erased_count, "erased")?,
                reports,
            )
        };
        check_length(
            "reports",
            report_count,
            frames_bytes.div_ceil(codec.pool.code.frame_bytes()),
        )?;
        Ok(codec.pool.with_decoder(|decoder| {
            for (target, report) in
                reports.iter_mut().zip(decoder.decode_with_positions(frames, erased)?)
            {
                target.write(report.into());
            }
            Ok(())
        })?)
    })
}

/// Copies the data out of frames, without decoding. `data_bytes` must be the length that was encoded.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn irs_extract_data(
    codec: *const Codec,
    frames: *const u8,
    frames_bytes: usize,
    data: *mut u8,
    data_bytes: usize,
) -> ErrorCode {
    call(|| {
        // SAFETY: the caller vouches for the pointers and their lengths.
        let (codec, frames, data) = unsafe {
            (
                required(codec.as_ref(), "codec")?,
                slice(frames, frames_bytes, "frames")?,
                slice_mut(data, data_bytes, "data")?,
            )
        };
        let mut extracted = Vec::new();
        codec.pool.code.extract_data(frames, &mut extracted);
        check_length("data", data_bytes, extracted.len())?;
        data.copy_from_slice(&extracted);
        Ok(())
    })
}

fn check_length(name: &str, given: usize, due: usize) -> Result<()> {
    match given == due {
        true => Ok(()),
        false => Err(Failure(
            ErrorCode::Length,
            format!("{name} has the length {given}, but {due} is due"),
        )),
    }
}
