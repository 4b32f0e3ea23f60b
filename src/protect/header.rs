//! The header of a parity file: writing its copies, and finding one that has survived.

use std::sync::LazyLock;
use std::time::{Duration, SystemTime};

use super::shape::{FileShape, HEADER_BYTES};
use super::view::read_or_zero;
use super::{Error, ReadAt, Result};
use crate::code::{Code, Encoder};
use crate::decode::Decoder;

/// The line ends and the high bit show whether the file was ever treated as text.
const MAGIC: [u8; 8] = *b"\x89IRS\r\n\x1a\n";
const VERSION: u16 = 1;

/// The fields are followed by their checksum, and then by parity.
const FIELD_BYTES: usize = 76;

/// This stands for an unknown time of modification.
const NO_NANOSECONDS: u32 = u32::MAX;

/// This many bytes are searched for a header at a time.
const SEARCH_BYTES: usize = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    pub shape: FileShape,
    /// When the file was last modified, since 1970.
    pub modified: Option<Duration>,
    pub hash: [u8; 32],
}

/// A copy of the header, and how far it stands from its place.
#[derive(Clone, Copy)]
pub struct HeaderCopy {
    pub header: Header,
    pub shift: i64,
}

/// Its tables take longer to build than a small file takes to check.
static CODE: LazyLock<Code> = LazyLock::new(|| {
    Code::builder().n(HEADER_BYTES).k([FIELD_BYTES + 4]).build().expect("a valid code")
});

impl Header {
    pub fn modified(&self) -> Option<SystemTime> {
        SystemTime::UNIX_EPOCH.checked_add(self.modified?)
    }

    /// The copy with this number.
    pub fn to_bytes(self, copy: usize) -> Result<Vec<u8>> {
        let Self { shape, modified, hash } = self;
        let fields: [&[u8]; 9] = [
            &MAGIC,
            &VERSION.to_le_bytes(),
            &[copy as u8, shape.data_columns as u8, shape.parity_columns as u8, 0, 0, 0],
            &(shape.block_bytes as u32).to_le_bytes(),
            &(shape.stripes as u32).to_le_bytes(),
            &shape.length.to_le_bytes(),
            &modified.unwrap_or_default().as_secs().to_le_bytes(),
            &modified.map_or(NO_NANOSECONDS, |time| time.subsec_nanos()).to_le_bytes(),
            &hash,
        ];
        let (mut fields, mut bytes) = (fields.concat(), Vec::new());
        fields.extend(crc32fast::hash(&fields).to_le_bytes());
        Encoder::new(&CODE).encode(&fields, &mut bytes)?;
        Ok(bytes)
    }

    /// The header in these bytes, which stand at `offset`, if they are one.
    fn parse(
        mut bytes: [u8; HEADER_BYTES],
        offset: u64,
        decoder: &mut Decoder,
    ) -> Result<Option<HeaderCopy>> {
        let number =
            |bytes: &[u8]| bytes.iter().rev().fold(0, |sum, &byte| sum << 8 | u64::from(byte));
        let is_intact = |bytes: &[u8]| {
            let checksum = crc32fast::hash(&bytes[..FIELD_BYTES]).to_le_bytes();
            bytes.starts_with(&MAGIC) && bytes[FIELD_BYTES..].starts_with(&checksum)
        };
        if !is_intact(&bytes) {
            decoder.decode(&mut bytes)?;
        }
        if !is_intact(&bytes) {
            return Ok(None);
        } else if let version @ 2.. = number(&bytes[8..10]) as u16 {
            return Err(Error::NewerVersion(version));
        }
        let shape = FileShape {
            data_columns: bytes[11].into(),
            parity_columns: bytes[12].into(),
            block_bytes: number(&bytes[16..20]) as usize,
            stripes: number(&bytes[20..24]) as usize,
            length: number(&bytes[24..32]),
        };
        let nanoseconds =
            Some(number(&bytes[40..44]) as u32).filter(|&count| count < 1_000_000_000);
        let modified =
            nanoseconds.map(|nanoseconds| Duration::new(number(&bytes[32..40]), nanoseconds));
        let hash = std::array::from_fn(|index| bytes[44 + index]);
        let place =
            shape.is_valid().then(|| shape.header_offsets().get(usize::from(bytes[10])).copied());
        let place = place.flatten().filter(|_| bytes[8] == 1).ok_or(Error::Inconsistent)?;
        Ok(Some(HeaderCopy {
            header: Self { shape, modified, hash },
            shift: offset as i64 - place as i64,
        }))
    }
}

/// The copies of the header that agree. The search begins at the ends, and stops once it has
/// `enough`.
pub fn find(file: &dyn ReadAt, length: u64, enough: usize) -> Result<Vec<HeaderCopy>> {
    let mut search = HeaderSearch {
        file,
        length,
        decoder: Decoder::new(&CODE),
        found: Vec::new(),
        version: None,
    };
    let last = length.saturating_sub(HEADER_BYTES as u64);
    search.try_at(0)?;
    if last > 0 {
        search.try_at(last)?;
    }
    let mut block = vec![0; length.min(SEARCH_BYTES as u64) as usize];
    for start in (1..last).step_by(SEARCH_BYTES + 1 - MAGIC.len()) {
        if search.most_agreeing().len() >= enough {
            break;
        }
        let block = &mut block[..(length - start).min(SEARCH_BYTES as u64) as usize];
        read_or_zero(file, start, block, &mut |_| ())?;
        let offsets = memchr::memmem::find_iter(block, &MAGIC).map(|index| start + index as u64);
        offsets.filter(|&offset| offset < last).try_for_each(|offset| search.try_at(offset))?;
    }
    match search.most_agreeing() {
        found if found.is_empty() => {
            Err(search.version.map_or(Error::NotParity, Error::NewerVersion))
        }
        found => Ok(found),
    }
}

struct HeaderSearch<'a> {
    file: &'a dyn ReadAt,
    length: u64,
    decoder: Decoder,
    found: Vec<HeaderCopy>,
    /// A later version at the start of the file. Its header may have any other form.
    version: Option<u16>,
}

impl HeaderSearch<'_> {
    fn try_at(&mut self, offset: u64) -> Result<()> {
        // A real parity file has nine copies.
        const MOST_COPIES: usize = 64;
        let (mut bytes, present) =
            ([0; HEADER_BYTES], (self.length - offset).min(HEADER_BYTES as u64));
        read_or_zero(self.file, offset, &mut bytes[..present as usize], &mut |_| ())?;
        if offset == 0 && bytes.starts_with(&MAGIC) {
            self.version =
                Some(u16::from_le_bytes([bytes[8], bytes[9]])).filter(|&version| version > VERSION);
        }
        if self.found.len() < MOST_COPIES {
            self.found.extend(Header::parse(bytes, offset, &mut self.decoder)?);
        }
        Ok(())
    }

    fn most_agreeing(&self) -> Vec<HeaderCopy> {
        let agreeing = |one: &HeaderCopy| {
            Vec::from_iter(self.found.iter().copied().filter(|other| other.header == one.header))
        };
        self.found.iter().rev().map(agreeing).max_by_key(Vec::len).unwrap_or_default()
    }
}
