//! The named codes and the manual's recipes, whose layouts no search would find.

use std::sync::LazyLock;

use super::budget::Search;

use super::{Candidate, cuts, evidence, trial, vetting};
use crate::code::Code;
use crate::error::Result;
use crate::receive::Framing;
use crate::spec::Spec;

/// Those of docs/recipes.md, and the named codes that come in one size.
const RECIPES: [&str; 10] = [
    "--n 156 --k 132 --depth 2 --reverse --parity-order rows --sync 8635F44093DF1A60",
    "--n 234 --k 210 --root-step 254 --fill after --sync 2A2A2A2A2A10",
    "--poly 0x187 --first-root 120 --n 30 --k 18",
    "--poly 0x187 --first-root 120 --n 48 --k 34",
    "--poly 0x187 --first-root 120 --n 92 --k 72 --depth 6 --data-order rows",
    "--first-root 1 --n 12 --k 9 --mask 000000000000000000969696",
    "--poly 0x13 --first-root 6 --n 10 --k 6",
    "--code jt65",
    "--code kr4",
    "--code kp4",
];

/// A marker is looked for in this many bytes, at this much work for each.
const MOST_BYTES: usize = 1 << 20;
const WORK_OF_BYTE: usize = 8;

/// Those whose frames are so deep that they take long to build and to try.
const DEEP_RECIPES: [(&str, usize); 2] = [
    ("--poly 0x187 --first-root 254 --n 32 --k 29 --depth 1024", 32 * 1024),
    ("--k 223 --depth 4080 --first-root 223 --data-order rows", 255 * 4080),
];

struct Recipe {
    spec: Spec,
    framing: Framing,
    /// If so, it is tried only on a sample of whole frames.
    has_many_sizes: bool,
}

impl Recipe {
    fn new(flags: &str, has_many_sizes: bool) -> Self {
        let spec = Spec::parse(flags).expect("the recipes are valid flags");
        let framing = spec.build().expect("the recipes are valid codes");
        Self { spec, framing, has_many_sizes }
    }
}

/// Those that fit the sample, among the codes that are wanted.
pub fn find(
    sample: &[u8],
    is_wanted: impl Fn(&Code) -> bool,
    search: &Search,
) -> Result<Vec<Candidate>> {
    static ALL: LazyLock<Vec<Recipe>> = LazyLock::new(|| {
        let in_families =
            Code::names_in_families().map(|name| Recipe::new(&format!("--code {name}"), true));
        RECIPES.into_iter().map(|flags| Recipe::new(flags, false)).chain(in_families).collect()
    });
    try_each(ALL.iter().filter(|recipe| is_wanted(recipe.framing.code())), sample, search)
}

/// The same among the deep ones.
pub fn find_deep(sample: &[u8], search: &Search) -> Result<Vec<Candidate>> {
    let possible =
        DEEP_RECIPES.iter().filter(|&&(_, size)| size <= sample.len() && search.affords(60 * size));
    let recipes = Vec::from_iter(possible.map(|(flags, _)| Recipe::new(flags, false)));
    try_each(recipes.iter(), &sample[..sample.len().min(2 * MOST_BYTES)], search)
}

fn try_each<'a>(
    recipes: impl Iterator<Item = &'a Recipe>,
    sample: &[u8],
    search: &Search,
) -> Result<Vec<Candidate>> {
    let mut found = Vec::new();
    for &Recipe { ref spec, ref framing, has_many_sizes } in recipes {
        let cut = match framing.marker() {
            [] if has_many_sizes && !sample.len().is_multiple_of(framing.record_bytes()) => None,
            [] => cuts::regular_cut(sample, framing.frame_bytes(), &[], 0),
            marker => {
                let start = &sample[..sample.len().min(MOST_BYTES)];
                search.spend(WORK_OF_BYTE * start.len());
                cuts::behind_marker(start, marker, framing.frame_bytes())
            }
        };
        if let Some(cut) = cut
            && let Some(candidate) =
                trial::run(framing.clone(), &cut, evidence::BITS_FOR_NAMED, search)?
            && candidate.is_for(framing)
            && 4 * candidate.frames_decoded >= candidate.frames_tried
        {
            let vetted = vetting::vet(candidate, &sample[cut.offset..], search)?;
            let named = vetted.filter(|vetted| vetted.is_for(framing));
            found.extend(named.map(|named| Candidate { recipe: Some(spec.clone()), ..named }));
        }
    }
    Ok(found)
}
