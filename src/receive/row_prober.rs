//! Decoding single rows, which costs far less than a frame and works at any depth.

use crate::code::Code;
use crate::decode::{Decoder, Options, Report, Status, Strategy};
use crate::error::Result;
use crate::receive::plan::Plan;
use crate::receive::randomizer::SHORT_PERIOD;
use crate::receive::{Framing, Randomizer};

/// What the classic decoder made of a row.
#[derive(Clone, Copy)]
pub struct RowOutcome {
    /// The checks that are left over, or `None` if the row fails.
    pub spare: Option<usize>,
    /// Noise decodes with so few errors with a chance of about 2^−bits.
    pub bits: Option<i32>,
    /// A constant row would decode wherever it began.
    pub is_constant: bool,
}

pub struct RowProber {
    framing: Framing,
    /// The code with the least parity. Every row of a frame is a codeword of it.
    row_code: Code,
    decoder: Decoder,
    rows: Vec<u8>,
    places: [Places; KNOWN_ROWS],
    /// The evidence of a row, by its number of errors.
    evidence: Vec<i32>,
    options: Options,
    /// It is made when first needed.
    phases: Option<Phases>,
}

/// The places of so many rows are remembered. It is a prime, so that evenly spaced rows seldom clash.
const KNOWN_ROWS: usize = 19;
const NOT_STORED: u32 = u32::MAX;

/// For each byte of a row: where its frame stores it, and the mask there.
#[derive(Default)]
struct Places {
    row: usize,
    bytes: Vec<(u32, u8)>,
}

struct Phases {
    /// What the 255-bit randomiser puts on a row, in each of its phases.
    masks: Vec<u8>,
    /// It gives up on a row that would have too few checks to spare.
    decoder: Decoder,
}

/// A row that decodes under one of 255 phases must have this many checks to spare.
pub const SPARE_CHECKS: usize = 5;

impl RowProber {
    /// The prober in this slot. Its tables take a while to build, so it is made when first needed.
    pub fn in_slot<'a>(slot: &'a mut Option<Box<Self>>, plan: &Plan) -> Result<&'a mut Self> {
        Ok(match slot {
            Some(prober) => prober,
            None => slot.insert(Box::new(Self::new(&plan.framing, plan.options)?)),
        })
    }

    fn new(framing: &Framing, options: Options) -> Result<Self> {
        let row_code = framing.code().weakest_row();
        let options = Options::default().backend(options.backend).strategy(Strategy::Rows);
        let decoder = Decoder::with_options(&row_code, options)?;
        Ok(Self {
            framing: framing.clone(),
            evidence: row_evidence(&row_code, row_code.layout().least_parity()).collect(),
            row_code,
            decoder,
            rows: Vec::new(),
            places: Default::default(),
            options,
            phases: None,
        })
    }

    /// Appends a row to those that will be decoded. `byte_at` gives the bytes of its frame, as on
    /// the air.
    #[inline]
    pub fn add_row(&mut self, row: usize, byte_at: impl Fn(usize) -> u8) {
        let places = &self.places[row % KNOWN_ROWS];
        if places.row != row || places.bytes.is_empty() {
            self.places[row % KNOWN_ROWS] = Places::of(&self.framing, row);
        }
        let byte = |&(at, mask): &(u32, u8)| {
            if at == NOT_STORED { 0 } else { byte_at(at as usize) ^ mask }
        };
        self.rows.extend(self.places[row % KNOWN_ROWS].bytes.iter().map(byte));
    }

    /// Whether a row of bytes decodes with [`SPARE_CHECKS`] once the 255-bit randomiser is removed
    /// in some phase. The code must have that much parity, and no rows may be waiting.
    pub fn decodes_in_some_phase(
        &mut self,
        row: usize,
        byte_at: impl Fn(usize) -> u8,
    ) -> Result<bool> {
        self.add_row(row, byte_at);
        let bytes = std::mem::take(&mut self.rows);
        let Phases { masks, decoder } = match &mut self.phases {
            Some(phases) => phases,
            None => {
                self.phases.insert(Phases::new(self.framing.code(), &self.row_code, self.options)?)
            }
        };
        let mut rows = masks.clone();
        for row in rows.chunks_exact_mut(bytes.len()) {
            row.iter_mut().zip(&bytes).for_each(|(mask, byte)| *mask ^= byte);
        }
        Ok(decoder.decode(&mut rows)?.iter().any(|report| report.status() != Status::Failed))
    }

    /// Decodes the rows that were added.
    pub fn decode_rows(&mut self) -> Result<Vec<RowOutcome>> {
        let (code, size) = (&self.row_code, self.row_code.symbol_bytes());
        code.confine_symbols(&mut self.rows);
        let reports = self.decoder.decode(&mut self.rows)?;
        let outcome = |(report, row): (Report<'_>, &[u8])| {
            let errors = (report.status() != Status::Failed).then(|| report.symbols_corrected());
            RowOutcome {
                spare: errors.map(|errors| code.layout().least_parity() - 2 * errors),
                bits: errors.map(|errors| self.evidence[errors]),
                is_constant: row[size..] == row[..row.len() - size],
            }
        };
        let outcomes =
            reports.iter().zip(self.rows.chunks(code.frame_bytes())).map(outcome).collect();
        self.rows.clear();
        Ok(outcomes)
    }
}

/// For each number of errors e that a row with this parity r corrects: −log2 of the chance that noise
/// lies so near a codeword. That chance is about C(n, e) · (q − 1)^e / q^r.
pub fn row_evidence(code: &Code, parity: usize) -> impl Iterator<Item = i32> + use<> {
    let (n, order) = (code.n() as f64, code.field().period() as f64 + 1.0);
    (0..=parity / 2).scan(parity as f64 * order.log2(), move |bits, errors| {
        let evidence = *bits;
        *bits -= ((order - 1.0) * (n - errors as f64) / (errors + 1) as f64).log2();
        // Rounding must not depend on the last digits, in which the systems' functions may differ.
        Some((evidence + 0.251) as i32)
    })
}

impl Places {
    fn of(framing: &Framing, row: usize) -> Self {
        let (code, size) = (framing.code(), framing.code().symbol_bytes());
        let place = |index: usize| match code.stored_at(row, index / size) {
            Some(symbol) => {
                let at = symbol * size + index % size;
                (at as u32, framing.mask_at(at))
            }
            None => (NOT_STORED, 0),
        };
        Self { row, bytes: (0..code.layout().n * size).map(place).collect() }
    }
}

impl Phases {
    fn new(code: &Code, row_code: &Code, options: Options) -> Result<Self> {
        let (n, sequence) = (row_code.n(), Randomizer::Ccsds.sequence(SHORT_PERIOD));
        let mask = |phase: usize, column: usize| {
            code.stored_at(0, column).map_or(0, |at| sequence[(phase + at) % SHORT_PERIOD])
        };
        let places = (0..SHORT_PERIOD).flat_map(|phase| (0..n).map(move |column| (phase, column)));
        let mut masks: Vec<u8> = places.map(|(phase, column)| mask(phase, column)).collect();
        // Where the sequence is a codeword in every phase, they all leave the same errors.
        let mut checker = Decoder::with_options(row_code, options.max_errors(0))?;
        if checker.decode(&mut masks)?.all_good() {
            masks.truncate(n);
        }
        let most_errors = (code.layout().least_parity() - SPARE_CHECKS) / 2;
        Ok(Self {
            masks,
            decoder: Decoder::with_options(row_code, options.max_errors(most_errors))?,
        })
    }
}
