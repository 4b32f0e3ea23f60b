//! Writing a parity file, in one pass over the file.

use std::sync::{Mutex, PoisonError};
use std::time::SystemTime;

use super::header::Header;
use super::settings::run_on_workers;
use super::shape::FileShape;
use super::window::{Column, Tile, Window};
use super::{Error, ReadAt, Result, Settings, WriteAt, checksums};
use crate::code::Encoder;

/// Writes the parity file for `file` to `parity`, and returns its length. The parity has at least
/// `percent` of the file's length, from 1 to 400. The time at which the file was `modified` is kept
/// for [`ParityFile::modified`](super::ParityFile::modified).
///
/// The file must not change meanwhile. It is read only once, so that would go unnoticed here.
pub fn create(
    file: &dyn ReadAt,
    parity: &dyn WriteAt,
    percent: f64,
    modified: Option<SystemTime>,
    settings: &Settings,
) -> Result<u64> {
    let shape = FileShape::new(file.length().map_err(Error::Read)?, percent)?;
    let (checksums, hash) = write_parity(shape, file, parity, settings)?;
    let modified = modified.and_then(|time| time.duration_since(SystemTime::UNIX_EPOCH).ok());
    write_description(&Header { shape, modified, hash }, &checksums, parity)?;
    Ok(shape.parity_file_bytes())
}

/// Writes the parity columns. Returns the checksums of all blocks, and the hash of the file.
pub fn write_parity(
    shape: FileShape,
    file: &dyn ReadAt,
    parity: &dyn WriteAt,
    settings: &Settings,
) -> Result<(Vec<u32>, [u8; 32])> {
    let (depth, offsets) = (Window::tile_rows(&shape), shape.parity_offsets());
    let code = shape.code(depth)?;
    let new_worker =
        || Ok((Encoder::with_backend(&code, settings.backend)?, vec![0; code.frame_bytes()]));
    let mut workers = settings.workers(Window::most_tiles(&shape), new_worker)?;
    let (mut window, checksums) = (Window::new(shape), Mutex::new(vec![0; shape.blocks()]));
    let note_checksums = |column: &Column| {
        let values: Vec<u32> =
            column.bytes.chunks(shape.block_bytes).map(crc32fast::hash).collect();
        let mut all = checksums.lock().unwrap_or_else(PoisonError::into_inner);
        all[column.first_block..][..values.len()].copy_from_slice(&values);
    };
    for stripes in shape.windows() {
        window.move_to(stripes.clone());
        run_on_workers(&mut workers, window.data(), |_, column| {
            let length = column.file_bytes(&shape);
            let (bytes, padding) = column.bytes.split_at_mut(length);
            file.read_at(shape.offset_of(column.first_block), bytes).map_err(Error::reading)?;
            padding.fill(0);
            note_checksums(column);
            column.hash(&shape);
            Ok(())
        })?;
        run_on_workers(&mut workers, window.tiles().into_iter(), |(encoder, frame), tile| {
            add_parity(tile, &shape, encoder, frame);
            Ok(())
        })?;
        run_on_workers(&mut workers, window.parity().zip(&offsets), |_, (column, start)| {
            note_checksums(column);
            let offset = start + stripes.start as u64 * shape.block_bytes as u64;
            parity.write_at(offset, &column.bytes).map_err(Error::Write)
        })?;
        settings.report(shape.length / shape.stripes as u64 * stripes.end as u64, shape.length);
    }
    Ok((checksums.into_inner().unwrap_or_else(PoisonError::into_inner), window.into_hash()))
}

fn add_parity(mut tile: Tile<'_>, shape: &FileShape, encoder: &mut Encoder, frame: &mut [u8]) {
    let depth = frame.len() / shape.columns();
    tile.copy_to(frame, depth, shape.data_columns);
    encoder.add_parity(frame);
    for (column, parity) in
        tile.columns.iter_mut().zip(frame.chunks(depth)).skip(shape.data_columns)
    {
        column.bytes.copy_from_slice(&parity[..column.bytes.len()]);
    }
}

/// Writes all the copies of the checksums and of the header.
pub fn write_description(header: &Header, checksums: &[u32], parity: &dyn WriteAt) -> Result<()> {
    checksums::write(header, checksums, parity)?;
    for (copy, offset) in header.shape.header_offsets().into_iter().enumerate() {
        parity.write_at(offset, &header.to_bytes(copy)?).map_err(Error::Write)?;
    }
    Ok(())
}
