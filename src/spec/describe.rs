//! From a framing back to the options that name it.

use strum::VariantArray;

use super::{CodeName, Hex, Polynomial, Spec};
use crate::code::{Basis, BitOrder, Code, Fill, Interleave, Order, Preset, shortest_pattern};
use crate::receive::{CCSDS_MARKER, Framing, Inner, Packets, Randomizer, SignalFormat};

impl Spec {
    /// The options for a framing, without those that only repeat a default.
    pub fn of(framing: &Framing) -> Self {
        let (code, signal) = (framing.code(), framing.signal());
        let (marker, randomizer, storage) =
            (framing.marker(), framing.randomizer(), code.storage());
        let is_cadu = marker == CCSDS_MARKER && randomizer != Randomizer::None;
        Self {
            generator: unless(code.field().generator(), 2),
            reverse: unless(storage.reverse, false),
            fill: unless(storage.fill, Fill::Before),
            puncture: unless(shortest_pattern(&Vec::from_iter(code.punctures())), &[0])
                .map(Vec::from),
            interleave: unless(storage.interleave, Interleave::Columns),
            bit_order: unless(storage.bit_order, BitOrder::Msb),
            data_order: unless(storage.data_order, Order::Columns),
            parity_order: storage.parity_order,
            skip: unless(framing.skip(), 0),
            header: unless(framing.header(), 0),
            trailer: unless(framing.trailer(), 0),
            mask: unless(framing.mask(), &[]).map(|mask| Hex(mask.into())),
            cadu: unless(is_cadu, false),
            sync: unless(marker, if is_cadu { marker } else { &[] })
                .map(|marker| Hex(marker.into())),
            randomizer: unless(
                randomizer,
                if is_cadu { Randomizer::Ccsds } else { Randomizer::None },
            ),
            input_format: unless(signal.format, SignalFormat::Binary),
            packets: unless(framing.packets(), Packets::None),
            inner: unless(signal.inner, Inner::None),
            nrzm: unless(signal.nrzm, false),
            aligned: unless(framing.is_aligned(), false),
            ..Preset::VARIANTS
                .iter()
                .find_map(|&preset| by_preset(preset, code))
                .unwrap_or_else(|| explicit(code))
        }
    }

    /// Whether a framing has all the values that these options give, as far as `detect` finds them.
    pub fn allows(&self, framing: &Framing) -> bool {
        fn agrees<T: PartialEq>(given: Option<T>, actual: T) -> bool {
            given.is_none_or(|given| given == actual)
        }
        let code = framing.code();
        self.n.iter().flatten().all(|&n| n == code.n())
            && agrees(self.depth, code.depth())
            && agrees(self.poly.map(|poly| poly.0), code.field().polynomial())
            && agrees(self.first_root, code.first_root())
            && agrees(self.root_step, code.root_step())
            && agrees(self.basis, code.basis())
            && agrees(self.reverse, code.is_reversed())
            && agrees(self.bit_order, code.storage().bit_order)
            && agrees(self.packets, framing.packets())
            && agrees(self.skip, framing.skip())
            && agrees(self.header, framing.header())
            && agrees(self.trailer, framing.trailer())
            && agrees(self.marker(), framing.marker())
            && agrees(self.named_randomizer(), framing.randomizer())
    }
}

fn unless<T: PartialEq>(value: T, default: T) -> Option<T> {
    (value != default).then_some(value)
}

/// The options that name the code by a preset, if it is that one. Only the CCSDS codes are commonly
/// shortened, and only they and DAB+ come in several depths.
fn by_preset(preset: Preset, code: &Code) -> Option<Spec> {
    let standard = Code::preset(preset).depth(code.depth()).build().ok()?;
    let usual_depth = Code::preset(preset).build().map(|code| code.depth()).ok();
    let is_ccsds = matches!(preset, Preset::Ccsds | Preset::CcsdsE8);
    let roots = |code: &Code| (code.field().polynomial(), code.first_root(), code.root_step());
    let row = (code.n(), &code.n().wrapping_sub(standard.n() - standard.k()[0]));
    let is_preset = roots(code) == roots(&standard)
        && code.row_lengths().zip(code.k()).all(|other| other == row)
        && (is_ccsds
            || (code.n() == standard.n() && usual_depth.is_none_or(|d| d == code.depth())));
    is_preset.then(|| Spec {
        code: Some(CodeName { name: preset.to_string(), builder: Code::preset(preset) }),
        n: unless(code.n(), standard.n()).map(|n| vec![n]),
        depth: unless(Some(code.depth()), usual_depth).flatten(),
        basis: unless(code.basis(), standard.basis()),
        ..Spec::default()
    })
}

fn explicit(code: &Code) -> Spec {
    let lengths: Vec<usize> = code.row_lengths().collect();
    let (n, k) = (shortest_pattern(&lengths), code.k_pattern());
    Spec {
        n: unless(n, &[code.field().period()]).map(Vec::from),
        k: Some(k.into()),
        depth: unless(code.depth(), k.len().max(n.len())),
        poly: Some(Polynomial(code.field().polynomial())),
        first_root: Some(code.first_root()),
        root_step: Some(code.root_step()),
        basis: unless(code.basis(), Basis::Conventional),
        ..Spec::default()
    }
}
