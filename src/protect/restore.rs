//! One pass over a damaged file: reading, decoding, hashing and writing, a window at a time.

use std::sync::atomic::{AtomicBool, Ordering};

use bitvec::prelude::*;

use super::checksums::Checksums;
use super::findings::ranges_of;
use super::header::Header;
use super::settings::run_on_workers;
use super::tile_decoder::TileDecoder;
use super::view::View;
use super::window::{BlockState, Column, Window};
use super::{Condition, Error, Findings, Result, Settings, WriteAt};

pub struct RestorePass<'a> {
    pub header: &'a Header,
    pub checksums: &'a Checksums,
    pub data: &'a View<'a>,
    pub parity: &'a View<'a>,
    pub output: Option<&'a dyn WriteAt>,
    pub settings: &'a Settings,
}

impl RestorePass<'_> {
    pub fn run(&self) -> Result<Findings> {
        let (shape, settings) = (self.header.shape, self.settings);
        let new_decoder = || TileDecoder::new(&shape, settings.backend);
        let mut decoders = settings.workers(Window::most_tiles(&shape), new_decoder)?;
        let (mut window, is_related) = (Window::new(shape), AtomicBool::new(false));
        let [mut damaged, mut lost] = [(); 2].map(|()| bitvec![0; shape.data_blocks()]);
        for stripes in shape.windows() {
            window.move_to(stripes.clone());
            run_on_workers(&mut decoders, window.data(), |_, column| {
                self.read(self.data, column)?;
                if !is_related.load(Ordering::Relaxed) && has_intact_data(column, shape.block_bytes)
                {
                    is_related.store(true, Ordering::Relaxed);
                }
                Ok(())
            })?;
            if note_suspects(&mut window, &mut damaged) {
                run_on_workers(&mut decoders, window.parity(), |_, column| {
                    self.read(self.parity, column)
                })?;
                let mut tiles = window.tiles();
                tiles.retain(|tile| {
                    tile.columns[..shape.data_columns].iter().any(|c| c.state != BlockState::Intact)
                });
                run_on_workers(&mut decoders, tiles.into_iter(), |decoder, mut tile| {
                    decoder.decode(&mut tile)
                })?;
            }
            run_on_workers(&mut decoders, window.data(), |_, column| self.finish(column))?;
            note_suspects(&mut window, &mut lost);
            settings.report(shape.length / shape.stripes as u64 * stripes.end as u64, shape.length);
        }
        let is_restored = window.into_hash() == self.header.hash;
        Ok(Findings {
            damaged: ranges_of(&damaged, &shape),
            lost: if is_restored { Vec::new() } else { ranges_of(&lost, &shape) },
            is_unrelated: !is_restored && !is_related.into_inner() && !self.checksums.is_empty(),
            ..Findings::new(if is_restored {
                Condition::Repairable
            } else {
                Condition::Unrecoverable
            })
        })
    }

    fn read(&self, view: &View<'_>, column: &mut Column) -> Result<()> {
        view.read(
            self.header.shape.offset_of(column.first_block),
            &mut column.bytes,
            &mut column.lost,
        )?;
        self.check_suspects(column);
        Ok(())
    }

    /// Checks, hashes and writes a column of data that has been decoded.
    fn finish(&self, column: &mut Column) -> Result<()> {
        let shape = &self.header.shape;
        self.check_suspects(column);
        column.hash(shape);
        let bytes = &column.bytes[..column.file_bytes(shape)];
        match self.output.filter(|_| !bytes.is_empty()) {
            Some(output) => {
                output.write_at(shape.offset_of(column.first_block), bytes).map_err(Error::Write)
            }
            None => Ok(()),
        }
    }

    fn check_suspects(&self, column: &mut Column) {
        let shape = &self.header.shape;
        let blocks = (column.first_block..)
            .zip(column.bytes.chunks(shape.block_bytes))
            .zip(&mut column.states);
        for ((block, bytes), state) in blocks.filter(|(_, state)| **state != BlockState::Intact) {
            let is_padding = block < shape.data_blocks() && shape.bytes_of(block).is_empty();
            *state = match self.checksums.matches(block, bytes) {
                _ if is_padding => BlockState::Intact,
                Some(true) => BlockState::Intact,
                Some(false) => BlockState::Damaged,
                None => BlockState::Unknown,
            };
        }
    }
}

/// Sets the bits of the blocks of data that are not known to be intact, and returns whether there
/// are any.
fn note_suspects(window: &mut Window, blocks: &mut BitSlice) -> bool {
    let mut has_any = false;
    for column in window.data() {
        for (block, _) in (column.first_block..)
            .zip(&column.states)
            .filter(|(_, state)| **state != BlockState::Intact)
        {
            blocks.set(block, true);
            has_any = true;
        }
    }
    has_any
}

/// Whether an intact block has more than one value, so that another file would hardly have it.
fn has_intact_data(column: &Column, block_bytes: usize) -> bool {
    let mut blocks = column.bytes.chunks(block_bytes).zip(&column.states);
    blocks.any(|(bytes, &state)| {
        state == BlockState::Intact && bytes[1..] != bytes[..bytes.len() - 1]
    })
}
