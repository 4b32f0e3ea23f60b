//! Finding a marker of any bytes: the same few bytes, again and again, a frame apart.

use crate::receive::MAX_MARKER_BYTES;

/// This many records at the start of the sample are compared.
const RECORDS: usize = 12;

/// Regular data has many such bytes. At most this many places are tried for each size of record.
const MOST_PLACES: usize = 2;

/// Nearly every frame ends in at least this many bytes of parity.
const PARITY_BYTES: usize = 8;

/// Bytes that may be a marker.
pub struct ConstantMarker {
    pub bytes: Vec<u8>,
    /// Where it first stands.
    pub offset: usize,
    pub frame_bytes: usize,
    /// How much the marker stands out: the number of bytes in its repetitions, divided by the
    /// number of constant bytes in a record that have one of its values.
    pub prominence: f64,
}

/// The possible markers before frames of this size.
pub fn find(sample: &[u8], frame_bytes: usize) -> Vec<ConstantMarker> {
    let mut markers = Vec::new();
    for length in 1..=MAX_MARKER_BYTES {
        let constants = constant_columns(sample, length + frame_bytes);
        let (size, count) = (constants.len(), constants.iter().flatten().count());
        // Parity varies, so a marker follows bytes that are not constant. Or it opens the file.
        let opens_run = |&offset: &usize| {
            let mut before = constants[..offset].iter().rev().take(PARITY_BYTES);
            before.all(Option::is_none)
        };
        let marker_at = |offset: usize| {
            let bytes = (offset..offset + length).map(|column| constants[column % size]);
            let bytes: Vec<u8> = bytes.collect::<Option<_>>()?;
            let stands_out = bytes.iter().any(|&byte| byte != 0) || 8 * count < size;
            let repeats = (sample.len() / size).min(RECORDS) - 1;
            let alike = constants.iter().flatten().filter(|byte| bytes.contains(byte)).count();
            let prominence = (repeats * length) as f64 / alike as f64;
            stands_out.then_some(ConstantMarker { bytes, offset, frame_bytes, prominence })
        };
        markers.extend((0..size).filter(opens_run).filter_map(marker_at).take(MOST_PLACES));
    }
    markers
}

/// For each byte of a record, the value that most records have there, if there is one.
fn constant_columns(sample: &[u8], record_bytes: usize) -> Vec<Option<u8>> {
    let records: Vec<&[u8]> = sample.chunks_exact(record_bytes).take(RECORDS).collect();
    let least = (records.len() * 3).div_ceil(4).max(2);
    let value_of = |column: usize| {
        let values = || records.iter().map(|record| record[column]);
        values().take(3).find(|&value| values().filter(|&other| other == value).count() >= least)
    };
    (0..record_bytes).map(value_of).collect()
}
