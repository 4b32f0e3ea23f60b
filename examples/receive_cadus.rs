//! Reads CCSDS CADUs from standard input, and writes the data of the good frames.
//!
//! ```sh
//! cargo run --no-default-features --example receive_cadus -- DEPTH CHUNK < pass.cadu > frames.bin
//! ```
//!
//! The input is pushed into the receiver CHUNK bytes at a time. The output does not depend on that.

use std::error::Error;
use std::io::{self, BufWriter, Read, Write};
use std::num::NonZeroU64;

use irs_codec::receive::{Frames, Framing, Receiver};
use irs_codec::{Code, Options, Preset};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [depth, chunk] = &arguments[..] else {
        return Err("usage: receive_cadus DEPTH CHUNK < pass.cadu > frames.bin".into());
    };
    let code = Code::preset(Preset::Ccsds).depth(depth.parse()?).build()?;
    let chunk_bytes: NonZeroU64 = chunk.parse()?;

    let mut receiver = Receiver::new(Framing::cadu(code), Options::default())?;
    let (mut input, mut output) = (io::stdin().lock(), BufWriter::new(io::stdout().lock()));
    let mut piece = Vec::new();
    while input.by_ref().take(chunk_bytes.get()).read_to_end(&mut piece)? > 0 {
        write_good(receiver.push(&piece)?, &mut output)?;
        piece.clear();
    }
    let (last_frames, summary) = receiver.finish()?;
    write_good(&last_frames, &mut output)?;
    output.flush()?;

    eprintln!("{} frames, of which {} are lost", summary.frames, summary.failed);
    for warning in summary.warnings {
        eprintln!("warning: {warning:?}");
    }
    Ok(())
}

fn write_good(frames: &Frames, output: &mut impl Write) -> io::Result<()> {
    frames
        .iter()
        .filter(|frame| frame.is_good())
        .try_for_each(|frame| output.write_all(frame.data()))
}
