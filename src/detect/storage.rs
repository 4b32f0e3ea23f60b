//! Finding the format of an input whose framing is known.

use super::signals::Histogram;
use super::soft_markers::interleaver_in;
use super::vetting::receive_all;
use super::{Wav, formats};
use crate::decode::{Options, Strategy};
use crate::error::Result;
use crate::kernel::Backend;
use crate::receive::{Framing, Inner, Signal};
use crate::stream::Format;

/// This many bytes show the format of noise. More than the greater number are not looked at.
const LEAST_FORMAT_BYTES: usize = 2048;
pub const MOST_FORMAT_BYTES: usize = 128 << 10;

/// What is known of an input.
#[derive(Clone, Copy)]
pub struct FormatHints {
    /// The format to take if the input does not speak against it.
    pub format: Option<Format>,
    /// Whether some program may have undone the inner code and NRZ-M already.
    pub may_be_decoded: bool,
    pub backend: Backend,
}

/// The part of an input's start that says something: what follows the silence with which it begins.
pub fn after_silence(start: &[u8]) -> &[u8] {
    let silence =
        start.as_chunks::<4>().0.iter().take_while(|word| start.starts_with(*word)).count();
    // A marker may begin with the same bytes.
    &start[4 * silence.saturating_sub(4)..]
}

/// The framing for an input that begins like this, and the input's format. If no frame shows that,
/// how common the bytes are must. There is none if the input is too short for that and may go on.
pub fn format_for(
    framing: &Framing,
    start: &[u8],
    has_ended: bool,
    hints: FormatHints,
) -> Result<Option<(Framing, Format)>> {
    let with = |format: Format| {
        let signal = Signal { format: format.signal(), ..framing.signal() };
        framing.clone().with_signal(signal).map(|framing| (framing, format))
    };
    if let Some(Wav { format: Some(format), header_bytes, .. }) =
        Wav::of(start).filter(|_| framing.skip() == 0)
    {
        return Ok(Some((with(format)?.0.with_skip(header_bytes as u64)?, format)));
    }
    let sample = after_silence(start.get(framing.skip() as usize..).unwrap_or_default());
    let sample = &sample[..sample.len().min(MOST_FORMAT_BYTES)];
    let is_enough = has_ended || sample.len() >= LEAST_FORMAT_BYTES;
    if sample.iter().all(|&byte| byte <= 1) {
        return is_enough.then(|| with(Format::Bits)).transpose();
    } else if formats::is_text_of_numbers(sample) {
        return with(Format::Hex).map(Some);
    }
    let histogram = Histogram::of(sample);
    let mut readings = Vec::new();
    for format in histogram.likeliest_formats(hints.format.map(Format::signal)) {
        let (mut framing, format) = with(format.into())?;
        framing.is_signedness_unsure =
            matches!(format, Format::S8 | Format::U8) && histogram.signedness().is_none();
        let is_bytes = format == Format::Binary && hints.may_be_decoded && !framing.has_packets();
        let bare = is_bytes.then(|| framing.clone().with_signal(Signal::default())).transpose()?;
        readings.extend([framing].into_iter().chain(bare).map(|framing| (framing, format)));
    }
    let options = Options::default().backend(hints.backend).strategy(Strategy::Rows);
    for (framing, format) in readings.iter().filter(|_| readings.len() > 1) {
        let is_shown = match framing.signal().inner {
            // Its frames are spread over far more than the sample.
            Inner::Meteor80k => !interleaver_in(framing.signal(), sample).is_empty(),
            _ => receive_all(framing.clone().with_skip(0)?, options, sample, |_| ())?.frames > 0,
        };
        if is_shown {
            return Ok(Some((framing.clone(), *format)));
        }
    }
    Ok(readings.into_iter().next().filter(|_| is_enough))
}
