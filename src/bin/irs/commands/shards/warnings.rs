//! A set's rival and its caveats, in words.

use irs_codec::shards::{Caveat, Diagnosis, ForeignMatrix, Rival, Verdict};

use super::SetFlags;
use crate::wording::joined;

const WRONG_SET: &str = "nearly every byte disagrees; check --data and --parity, the order of the files, and --matrix. The code may also \
    be one that irs does not know, such as Leopard's";

const UNVERIFIABLE: &str = "no shard is left to check a rebuild, so a wrong matrix, a wrong order \
    or a corrupt shard would go unnoticed";

/// All the warnings about a set.
pub fn of(diagnosis: &Diagnosis, flags: &SetFlags) -> Vec<String> {
    let mut warnings: Vec<String> = match diagnosis.rival() {
        Some(rival) => vec![advice(rival, flags)],
        None if diagnosis.disagrees_throughout() => vec![WRONG_SET.into()],
        None if diagnosis.suggests_other_layout() => vec![other_layout(diagnosis)],
        None if diagnosis.verdict() == Verdict::Unverifiable => vec![UNVERIFIABLE.into()],
        None => Vec::new(),
    };
    warnings.extend(diagnosis.caveats().iter().map(|caveat| word_caveat(caveat, flags)));
    warnings
}

fn other_layout(diagnosis: &Diagnosis) -> String {
    let place =
        diagnosis.stride().map_or("in some places".into(), |bytes| format!("every {bytes} bytes"));
    format!(
        "the shards disagree {place}, and no shard explains that; if they are not all damaged there, their layout \
         may be another, such as blocks that each begin with a hash"
    )
}

/// A rival's name in JSON.
pub fn name(rival: &Rival) -> &'static str {
    name_and_cause(rival).0
}

/// Why the set is refused, in a few words.
pub fn cause(rival: &Rival) -> &'static str {
    name_and_cause(rival).1
}

fn name_and_cause(rival: &Rival) -> (&'static str, &'static str) {
    match rival {
        Rival::OtherMatrix(_) | Rival::ForeignMatrix(_) => {
            ("matrix", "the set fits another matrix")
        }
        Rival::OtherDataCount(_) => ("counts", "the set fits other counts"),
        Rival::SeveralMatrices(_) => ("matrix", "the matrix is not certain"),
        Rival::Swapped(_) => ("order", "the shards seem to be out of order"),
        Rival::Dependent(_) => ("matrix-or-order", "the set seems to have another matrix or order"),
        Rival::Ragged(_) => ("ragged", "the short shards may be whole"),
        Rival::LostLength(_) => ("length", "most shards may have been cut"),
        Rival::Wiped(_) => ("wiped", "most shards may have been wiped"),
        Rival::Header(_) => ("header", "the shards seem to have headers"),
        Rival::LostHeader(_) => ("lost-header", "a skipped header cannot be rebuilt"),
        _ => ("other", "the set may not be damaged as it seems"),
    }
}

fn files(shards: &[usize], flags: &SetFlags) -> String {
    joined(shards.iter().map(|&shard| flags.files[shard].display()), ", ")
}

fn advice(rival: &Rival, flags: &SetFlags) -> String {
    let names = |shards: &[usize]| files(shards, flags);
    match rival {
        Rival::OtherMatrix(matrix) => format!("the set fits --matrix {matrix} with less damage"),
        Rival::ForeignMatrix(ForeignMatrix::Raidz) if flags.parity == 2 => {
            "the set fits raidz; list its data shards in reverse, and use --matrix raid6".into()
        }
        Rival::ForeignMatrix(matrix) => {
            format!(
                "the set fits the matrix of {matrix}, which is no Reed-Solomon code and cannot be served"
            )
        }
        Rival::OtherDataCount(data) => {
            let parity = flags.files.len() - data;
            format!("check --data and --parity: the set fits --data {data} --parity {parity}")
        }
        Rival::SeveralMatrices(matrices) => format!(
            "nothing in the set decides between these matrices, if it has any of them: {}; name one with --matrix",
            joined(matrices, ", ")
        ),
        Rival::Swapped(pairs) => format!(
            "the set fits with less damage if these files swap places in the list: {}",
            joined(
                pairs.iter().map(|&(a, b)| format!("{} and {}", names(&[a]), names(&[b]))),
                "; then "
            )
        ),
        Rival::Dependent(shards) => format!(
            "{} can be computed from the other shards, which corruption does not do; check the order \
             of the files, and --matrix",
            names(shards)
        ),
        Rival::Ragged(shards) => format!(
            "a repair would only add zeros to {}; if the data shards are meant to be short, as in HDFS, \
             give --ragged; if a shard was cut, move it away to have it rebuilt",
            names(shards)
        ),
        Rival::LostLength(shards) => format!(
            "a repair would cut {}, which may hold data that the other shards have lost; if that is \
             only surplus, move it away to have it rebuilt",
            names(shards)
        ),
        Rival::Wiped(shards) => format!(
            "a repair would blank {} where all other shards are blank, and they may have been wiped; \
             if they are right, move it away to have it rebuilt",
            names(shards)
        ),
        Rival::Header(bytes) => {
            format!(
                "the first {bytes} bytes disagree, and one of them counts the shards; try --skip {bytes}"
            )
        }
        Rival::LostHeader(shards) => format!(
            "the skipped header of {} is missing and cannot be rebuilt; write those {} bytes to the \
             file, and the repair will add the rest",
            names(shards),
            flags.skip
        ),
        _ => cause(rival).into(),
    }
}

fn word_caveat(caveat: &Caveat, flags: &SetFlags) -> String {
    match caveat {
        Caveat::OtherMatricesFit(matrices) => format!(
            "the intact shards fit these matrices too, which would rebuild the others differently: {}",
            joined(matrices, ", ")
        ),
        &Caveat::OrderUnchecked(a, b) => format!(
            "the one check that is left would not notice a wrong order, such as a swap of {} and {}",
            files(&[a], flags),
            files(&[b], flags)
        ),
        Caveat::SurplusCut(shards) => format!(
            "a repair cuts {} to the length of the others; if those were all cut short, it loses data",
            files(shards, flags)
        ),
        Caveat::LengthUnknown(shards) => format!(
            "a repair ends {} at the last byte that is not zero; a ragged set does not show if more followed",
            files(shards, flags)
        ),
        Caveat::HeaderMayBeDamaged(shards) => format!(
            "the damage in {} begins right after the skipped header, which may be damaged too",
            files(shards, flags)
        ),
        Caveat::Blank => {
            "every shard is empty or all zeros, which fits any code; they may all have been wiped"
                .into()
        }
        _ => format!("{caveat:?}"),
    }
}
