//! Noticing that the sender's randomiser or parity changes on the way.
//!
//! The full checks take as long as thousands of frames. So a quick test looks at a frame now and
//! then, and they run only on the frames from one that fails it.

use strum::VariantArray;

use super::parity::Roots;
use super::window::Window;
use super::{Warning, parity};
use crate::code::Code;
use crate::decode::Options;
use crate::error::Result;
use crate::receive::batch::Batch;
use crate::receive::{Doubt, Framing, Randomizer};

/// The distance between two tests is at most this share of the frames so far, and at most so many
/// bytes. That keeps the tests near 1% of the time.
const SHARE: u64 = 32;
const MOST_BYTES: usize = 1 << 20;

/// The full checks get so few frames that they seldom straddle a second change.
const WINDOW_FRAMES: usize = 8;

/// The quick test of a randomiser reads so many bytes of a frame.
const START_BYTES: usize = 96;

/// So many bytes of two frames that differ by just a randomiser's sequence are no coincidence.
const CONVINCING_BYTES: usize = 6;

pub struct Changes {
    framing: Framing,
    options: Options,
    /// For each other randomiser, what it XORs over a codeword instead of the named one.
    exchanges: Vec<Vec<u8>>,
    /// The next frame that is tested, and the first that may begin a window.
    pub due: u64,
    earliest_window: u64,
    /// Whether the last good frame has failed the quick test, and the windows that have found nothing.
    is_alert: bool,
    idle_windows: u32,
    /// The start of the last good frame that was tested.
    last_start: Vec<u8>,
    /// The frames from a suspicious one on, and its index.
    window: Option<(u64, Window)>,
    has_good_frame: bool,
    /// The first frame that is known to have been sent in another way.
    changed: Option<u64>,
}

impl Changes {
    pub fn new(framing: &Framing, options: Options) -> Self {
        let code = framing.code();
        let exchange = |&randomizer: &Randomizer| {
            let mut exchange = vec![0; code.frame_bytes()];
            framing.randomize(&mut exchange);
            framing.around(code.clone(), randomizer).randomize(&mut exchange);
            exchange
        };
        let is_other = |&&randomizer: &&Randomizer| {
            randomizer != framing.randomizer() && code.field().degree() == 8
        };
        Self {
            exchanges: Randomizer::VARIANTS.iter().filter(is_other).map(exchange).collect(),
            framing: framing.clone(),
            options,
            due: 0,
            earliest_window: 0,
            is_alert: false,
            idle_windows: 0,
            last_start: Vec::new(),
            window: None,
            has_good_frame: false,
            changed: None,
        }
    }

    /// Takes the frame that is due, or the last of the input. `number` counts in the input.
    pub fn add(&mut self, batch: &Batch, index: usize, number: u64, is_last: bool) -> Result<()> {
        let (code, answer) = (self.framing.code(), batch.answer(index));
        let spacing = (number / SHARE).min((MOST_BYTES / code.frame_bytes()) as u64);
        self.due = number + spacing.max(1);
        if answer.decoded.len() < code.frame_bytes() || batch.notes[index].is_blank {
            return Ok(());
        } else if !batch.is_good(index) {
            let is_other = self.changed.is_none()
                && batch.notes[index].doubt != Some(Doubt::Slip)
                && self.is_other_codeword(answer.received);
            self.changed = self.changed.or(is_other.then_some(number));
            return Ok(());
        }
        self.has_good_frame = true;
        let start = &answer.decoded[..START_BYTES.min(code.data_bytes())];
        if self.exchanges.iter().any(|exchange| differ_by(start, &self.last_start, exchange)) {
            self.changed.get_or_insert(number);
        }
        start.clone_into(&mut self.last_start);
        let may_open =
            self.changed.is_none() && self.window.is_none() && number >= self.earliest_window;
        let was_suspicious = std::mem::replace(
            &mut self.is_alert,
            may_open && is_suspicious(code, &self.exchanges, answer.decoded),
        );
        // One frame in a hundred fails the quick test by chance, so the next one must too.
        if self.is_alert && (was_suspicious || is_last) {
            self.window = Some((number, Window::new(WINDOW_FRAMES)));
        } else if self.is_alert {
            self.due = number + 1;
        }
        if let Some((_, window)) = &mut self.window {
            window.add(code, answer.decoded);
            self.due = number + 1;
            if window.is_full(code) {
                self.close_window()?;
            }
        }
        Ok(())
    }

    /// Whether a lost frame has a row without errors under less parity, or under another randomiser.
    fn is_other_codeword(&self, received: &[u8]) -> bool {
        let code = self.framing.code();
        let roots = |exchange: &[u8]| {
            parity::roots_of(code, |at| received[at] ^ exchange.get(at).unwrap_or(&0))
        };
        match roots(&[]) {
            // A dropout would become a randomiser's sequence, which may be a codeword.
            Roots::None if !parity::has_informative_row(code, received) => false,
            Roots::None => self.exchanges.iter().any(|exchange| roots(exchange) != Roots::None),
            own => own == Roots::Some,
        }
    }

    fn close_window(&mut self) -> Result<()> {
        let Some((number, window)) = self.window.take() else { return Ok(()) };
        if window.warnings(&self.framing, self.options)?.is_empty() {
            // Some data looks suspicious all the time.
            self.earliest_window = self.due + (1 << (3 * self.idle_windows).min(40)) - 1;
            self.idle_windows += 1;
        } else {
            self.changed.get_or_insert(number);
        }
        Ok(())
    }

    pub fn warning(mut self) -> Result<Option<Warning>> {
        self.close_window()?;
        Ok(self
            .changed
            .filter(|_| self.has_good_frame)
            .map(|frame| Warning::FramingChanges { frame }))
    }
}

/// Whether a run of bytes differs between two frames by just this exchange. A fixed header does, if
/// the randomiser has changed between them.
fn differ_by(own: &[u8], other: &[u8], exchange: &[u8]) -> bool {
    let mut run = 0;
    own.iter().zip(other).zip(exchange).any(|((own, other), &exchange)| {
        run = if own ^ other == exchange { run + usize::from(exchange != 0) } else { 0 };
        run >= CONVINCING_BYTES
    })
}

/// The quick test: whether another randomiser leaves fewer different bytes, or a row has a further root.
fn is_suspicious(code: &Code, exchanges: &[Vec<u8>], codeword: &[u8]) -> bool {
    let different_values = |exchange: &[u8]| {
        let mut is_seen = [false; 256];
        for (at, byte) in codeword.iter().enumerate().take(START_BYTES) {
            is_seen[usize::from(byte ^ exchange.get(at).unwrap_or(&0))] = true;
        }
        is_seen.into_iter().filter(|&is_seen| is_seen).count()
    };
    let own = different_values(&[]);
    exchanges.iter().any(|exchange| 4 * different_values(exchange) < 3 * own)
        || parity::may_have_more(code, codeword)
}
