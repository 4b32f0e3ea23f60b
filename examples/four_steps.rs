//! Decodes a frame of three rates by hand. It has 23 bad columns, and no row alone corrects over 20.

use irs_codec::{Code, pipeline};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let code = Code::builder().k([215, 223, 231]).build()?;
    let received = include_bytes!("../testvectors/mixed_rates_checked.received");
    let mut frame = received[code.frame_bytes()..].to_vec();

    // 1. The rows have 40, 32 and 24 syndromes.
    let syndromes = pipeline::syndromes(&code, &frame)?;

    // 2. One shift register generates all three sequences.
    let locator = pipeline::synthesize(&code, &syndromes)?;

    // 3. Its roots are the bad columns.
    let columns = pipeline::chien_search(&code, locator.polynomial())?;
    if locator.is_unique() != Some(true) || columns.len() < locator.length() {
        return Err("too many columns are bad".into());
    }
    println!("{} bad columns: {columns:?}", columns.len());

    // 4. Each row has its own errors in those columns.
    for (row, syndromes) in syndromes.iter().enumerate() {
        let found = pipeline::forney(&code, syndromes, &columns)?.ok_or("a row does not fit")?;
        pipeline::correct(&code, &mut frame, row, &found.errors)?;
    }
    println!("{}", String::from_utf8_lossy(&frame[..120]));
    Ok(())
}
