//! One codeword at a time, with libfec's parameters and its results.

use std::ffi::{c_int, c_uint};

use irs_codec::{Basis, Code, Decoder, Options, Reports, Result, Status, Strategy};

use crate::pool::Pool;

/// What a handle of libfec stands for.
pub struct WordCodec {
    pub n: usize,
    pub parity: usize,
    pub padding: usize,
    /// The bits that a symbol may have.
    mask: u16,
    /// Absent if the code has no parity, which libfec allows.
    pool: Option<Pool>,
}

/// The arguments of `init_rs_char`.
pub struct Parameters {
    pub symbol_bits: c_int,
    pub polynomial: c_int,
    pub first_root: c_int,
    pub root_step: c_int,
    pub parity: c_int,
    pub padding: c_int,
}

/// A type in which C holds symbols.
pub trait Symbol: Copy {
    const MOST_BITS: c_int;
    /// Fills in the parity. Only the bits of the mask count.
    fn encode(pool: &Pool, mask: u16, data: &[Self], parity: &mut [Self]) -> Result<()>;
    fn decode<'a>(
        decoder: &'a mut Decoder,
        word: &mut [Self],
        erased: &[usize],
    ) -> Option<&'a Reports>;
}

impl Symbol for u8 {
    const MOST_BITS: c_int = 8;

    fn encode(pool: &Pool, mask: u16, data: &[u8], parity: &mut [u8]) -> Result<()> {
        let (mut masked, mut word) = ([0; 255], [0; 255]);
        masked.iter_mut().zip(data).for_each(|(masked, symbol)| *masked = symbol & mask as u8);
        let word = &mut word[..data.len() + parity.len()];
        pool.with_encoder(|encoder| encoder.encode_into(&masked[..data.len()], word))?;
        parity.copy_from_slice(&word[data.len()..]);
        Ok(())
    }

    fn decode<'a>(
        decoder: &'a mut Decoder,
        word: &mut [u8],
        erased: &[usize],
    ) -> Option<&'a Reports> {
        decoder.decode_with_positions(word, erased).ok()
    }
}

impl Symbol for c_uint {
    const MOST_BITS: c_int = 16;

    fn encode(pool: &Pool, mask: u16, data: &[Self], parity: &mut [Self]) -> Result<()> {
        let (data, mut word): (Vec<u16>, _) =
            (data.iter().map(|&symbol| symbol as u16 & mask).collect(), Vec::new());
        pool.with_encoder(|encoder| encoder.encode_symbols(&data, &mut word))?;
        parity
            .iter_mut()
            .zip(&word[data.len()..])
            .for_each(|(target, &symbol)| *target = symbol.into());
        Ok(())
    }

    fn decode<'a>(
        decoder: &'a mut Decoder,
        word: &mut [Self],
        erased: &[usize],
    ) -> Option<&'a Reports> {
        let mut symbols: Vec<u16> =
            word.iter().map(|&symbol| symbol.try_into().ok()).collect::<Option<_>>()?;
        let reports = decoder.decode_symbols(&mut symbols, erased).ok()?;
        word.iter_mut().zip(symbols).for_each(|(target, symbol)| *target = symbol.into());
        Some(reports)
    }
}

impl WordCodec {
    pub fn new<S: Symbol>(parameters: Parameters, basis: Basis) -> Option<Self> {
        let Parameters { symbol_bits, polynomial, first_root, root_step, parity, padding } =
            parameters;
        let period =
            (2..=S::MOST_BITS).contains(&symbol_bits).then(|| (1_usize << symbol_bits) - 1)?;
        let [first_root, root_step, parity, padding] =
            [first_root, root_step, parity, padding].map(|value| usize::try_from(value).ok());
        let (n, parity) = (period.checked_sub(padding?)?, parity?);
        let k = n.checked_sub(parity).filter(|&k| k > 0)?;
        // libfec looks only at the polynomial's terms below the highest.
        let field =
            Code::builder().polynomial(polynomial as u32 & period as u32 | 1 << symbol_bits);
        let roots = field.basis(basis).first_root(first_root?).root_step(root_step?);
        let pool = match parity {
            0 => roots.k([1]).build().ok().map(|_| None)?,
            // Like libfec, this decoder stops at half the minimum distance.
            _ => Some(Pool::new(
                roots.n(n).k([k]).build().ok()?,
                Options::default().strategy(Strategy::Rows),
            )),
        };
        Some(Self { n, parity, padding: period - n, mask: period as u16, pool })
    }

    pub fn encode<S: Symbol>(&self, data: &[S], parity: &mut [S]) -> Option<()> {
        S::encode(self.pool.as_ref()?, self.mask, data, parity).ok()
    }

    /// Returns the number of symbols that were changed, and tells `note` of each with its rank.
    pub fn decode<S: Symbol>(
        &self,
        word: &mut [S],
        erased: &[usize],
        mut note: impl FnMut(usize, usize),
    ) -> Option<usize> {
        let Some(pool) = &self.pool else { return Some(0) };
        let mut decode = |decoder: &mut Decoder| {
            let report = S::decode(decoder, word, erased)?
                .get(0)
                .filter(|report| report.status() != Status::Failed)?;
            report.columns().enumerate().for_each(|(rank, position)| note(rank, position));
            Some(report.symbols_corrected())
        };
        pool.with_decoder(|decoder| Ok(decode(decoder))).ok()?
    }
}
