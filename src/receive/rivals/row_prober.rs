//! Decoding single rows, which costs far less than a frame and works at any depth.

use crate::code::Code;
use crate::decode::{Decoder, Options, Report, Status, Strategy};
use crate::error::Result;
use crate::receive::randomizer::SHORT_PERIOD;
use crate::receive::{Framing, Randomizer};

/// What the classic decoder made of a row.
#[derive(Clone, Copy)]
pub struct RowOutcome {
    /// The checks that are left over, or `None` if the row fails.
    pub spare: Option<usize>,
    /// A constant row would decode wherever it began.
    pub is_constant: bool,
}

pub struct RowProber {
    framing: Framing,
    /// The code with the least parity. Every row of a frame is a codeword of it.
    row_code: Code,
    decoder: Decoder,
    rows: Vec<u8>,
    options: Options,
    /// It is made when first needed.
    phases: Option<Phases>,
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
    pub fn new(framing: &Framing, options: Options) -> Result<Self> {
        let row_code = framing.code().weakest_row();
        let options = Options::default().backend(options.backend).strategy(Strategy::Rows);
        let decoder = Decoder::with_options(&row_code, options)?;
        Ok(Self {
            framing: framing.clone(),
            row_code,
            decoder,
            rows: Vec::new(),
            options,
            phases: None,
        })
    }

    pub fn code(&self) -> &Code {
        self.framing.code()
    }

    /// Appends a row to those that will be decoded. `byte_at` gives the bytes of its frame, as on
    /// the air.
    #[inline]
    pub fn add_row(&mut self, row: usize, byte_at: impl Fn(usize) -> u8) {
        let code = self.framing.code();
        let (size, stride, columns) =
            (code.symbol_bytes(), code.column_bytes(), 0..code.layout().n);
        if size == 1 && code.is_rectangle() && self.framing.frame_mask().is_empty() {
            return self.rows.extend(columns.map(move |column| byte_at(column * stride + row)));
        }
        let unmasked = |offset: usize| byte_at(offset) ^ self.framing.mask_at(offset);
        for stored in columns.map(|column| code.stored_at(row, column)) {
            self.rows
                .extend((0..size).map(|byte| stored.map_or(0, |at| unmasked(at * size + byte))));
        }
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
            let spare = || code.layout().least_parity() - 2 * report.symbols_corrected();
            RowOutcome {
                spare: (report.status() != Status::Failed).then(spare),
                is_constant: row[size..] == row[..row.len() - size],
            }
        };
        let outcomes =
            reports.iter().zip(self.rows.chunks(code.frame_bytes())).map(outcome).collect();
        self.rows.clear();
        Ok(outcomes)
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
