//! Seeded shard sets, the accidents that befall them, and what a repair makes of those.

mod excuses;

use std::ops::Range;

pub use excuses::Excuse;
use irs_codec::shards::{LocateErrors, Matrix, ShardCode};
use rand::prelude::*;

use super::bits::noise;
use super::rng;
use super::shards::{Contents, Maker, Set, present};

/// Numbers of data and parity shards: those in common use, and those at which matrices coincide.
const SHAPES: [(usize, usize); 16] = [
    (2, 2),
    (3, 2),
    (4, 2),
    (7, 2),
    (16, 2),
    (3, 3),
    (6, 3),
    (7, 3),
    (17, 3),
    (4, 4),
    (10, 4),
    (15, 4),
    (3, 7),
    (8, 8),
    (20, 6),
    (29, 12),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Accident {
    /// Some shards are from an earlier version of the set.
    Stale,
    /// Noise replaces some shards, or the same range of each.
    Overwritten,
    /// The same with zeros.
    Zeroed,
    /// Shards change places: two, three in a ring, or all as a shell sorts `s1 s10 s2`.
    Swapped,
    Lengthened,
    Cut,
    Missing,
    /// The matrix, the counts, `--ragged` or `--skip` is not the set's own.
    WrongFlags,
}

impl Accident {
    /// In the order in which they happen.
    pub const ALL: [Self; 8] = [
        Self::Stale,
        Self::Overwritten,
        Self::Zeroed,
        Self::Swapped,
        Self::Lengthened,
        Self::Cut,
        Self::Missing,
        Self::WrongFlags,
    ];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    Restored,
    Untouched,
    Excused(Excuse),
    Wrong,
}

pub struct Trial {
    pub description: String,
    pub accidents: Vec<Accident>,
    pub outcome: Outcome,
    /// Whether a set with the right flags and order was refused, and had an intact shard named as
    /// corrupt.
    pub blames_intact: bool,
}

/// What the user says about a set.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Flags {
    data: usize,
    parity: usize,
    matrix: Matrix,
    skip: usize,
    is_ragged: bool,
}

impl Flags {
    fn code(self) -> ShardCode {
        let code = ShardCode::new(self.data, self.parity, self.matrix).unwrap();
        code.skip(self.skip as u64).ragged(self.is_ragged)
    }
}

struct Scene {
    flags: Flags,
    /// The number of data shards that the set really has.
    own_data: usize,
    /// Which shard stands in each place, if they were reordered.
    order: Option<Vec<usize>>,
    contents: Contents,
    accidents: Vec<Accident>,
    original: Vec<Vec<u8>>,
    /// The set before some of its data was changed.
    earlier: Vec<Vec<u8>>,
    shards: Set,
    description: String,
}

impl Scene {
    fn new(has_wrong_flags: bool, rng: &mut SmallRng) -> Self {
        let (data, parity) = *SHAPES.choose(rng).unwrap();
        let is_fit = |maker: &&Maker| match maker {
            Maker::Served(matrix) => *matrix != Matrix::Raid6 || parity == 2,
            _ => has_wrong_flags,
        };
        let maker = *Maker::ALL.iter().filter(is_fit).choose(rng).unwrap();
        let lengths = if rng.random_bool(0.02) { 9000..30_000 } else { 100..1500 };
        let length = rng.random_range(lengths);
        let contents = *Contents::ALL.choose(rng).unwrap();
        let flags = Flags {
            data,
            parity,
            matrix: if let Maker::Served(matrix) = maker { matrix } else { Matrix::default() },
            skip: if rng.random_bool(0.1) { rng.random_range(2..=4) } else { 0 },
            is_ragged: rng.random_bool(0.1),
        };

        let mut blocks = contents.generate(data, length, rng);
        if flags.is_ragged {
            let first_short = rng.random_range(1..data);
            blocks[first_short].truncate(rng.random_range(length / 2..length));
            blocks[first_short + 1..].iter_mut().for_each(|block| block.truncate(length / 2));
        }
        let mut earlier = blocks.clone();
        let range = pick_range(0..length, rng);
        let count = if rng.random() { 1 } else { rng.random_range(1..=data) };
        for block in earlier.iter_mut().sample(rng, count) {
            fill(block, &range, || rng.random());
        }
        let [original, earlier] = [blocks, earlier].map(|blocks| {
            let header = |shard: usize| (1..flags.skip).map(|_| 0x2a).chain([shard as u8]);
            let shards = maker.encode(blocks, parity).into_iter().enumerate();
            shards.map(|(i, shard)| header(i).take(flags.skip).chain(shard).collect()).collect()
        });
        let description = format!("{maker:?}, {length} bytes of {contents:?}, {flags:?}");
        Self {
            flags,
            own_data: data,
            order: None,
            contents,
            accidents: Vec::new(),
            shards: present(Vec::clone(&original)),
            original,
            earlier,
            description,
        }
    }

    /// Mostly a few shards, but any number can be hit.
    fn pick_shards(&self, rng: &mut SmallRng) -> Vec<usize> {
        let all = self.shards.len();
        let count = match rng.random_range(0..10) {
            0 => rng.random_range(1..all),
            1 => all - rng.random_range(1..=self.flags.parity),
            2..5 => rng.random_range(1..=self.flags.parity),
            _ => rng.random_range(1..=self.flags.parity / 2),
        };
        (0..all).sample(rng, count)
    }

    fn suffer(&mut self, accident: Accident, rng: &mut SmallRng) {
        let (which, length) = (self.pick_shards(rng), self.original[0].len());
        let range = pick_range(0..length, rng);
        let (is_alike, is_zeros): (bool, bool) = rng.random();
        let details = match accident {
            Accident::Swapped => self.reorder(rng),
            Accident::WrongFlags => self.mistake_flags(rng),
            Accident::Overwritten | Accident::Zeroed => format!("{which:?} in {range:?}"),
            _ => format!("{which:?}"),
        };
        self.accidents.push(accident);
        self.description += &format!("; {accident:?} {details}");
        let pick_size = |rng: &mut SmallRng| (length as f64).powf(rng.random()) as usize;
        let common_size = *[pick_size(rng), length / 2, length].choose(rng).unwrap();
        for index in which {
            let size = if is_alike { common_size } else { pick_size(rng) };
            let Some(shard) = &mut self.shards[index] else { continue };
            match accident {
                Accident::Stale => shard.clone_from(&self.earlier[index]),
                Accident::Overwritten => fill(shard, &range, || rng.random()),
                Accident::Zeroed => fill(shard, &range, || 0),
                Accident::Lengthened if is_zeros => shard.resize(shard.len() + size, 0),
                Accident::Lengthened => shard.extend(noise(size, rng.random())),
                Accident::Cut => shard.truncate(length - size),
                Accident::Missing => self.shards[index] = None,
                Accident::Swapped | Accident::WrongFlags => (),
            }
        }
    }

    fn reorder(&mut self, rng: &mut SmallRng) -> String {
        let mut order: Vec<usize> = (0..self.shards.len()).collect();
        let mut which = order.clone();
        which.shuffle(rng);
        match rng.random_range(0..6) {
            0 if order.len() > 10 => order.sort_by_key(usize::to_string),
            1 => (0..2).for_each(|step| order.swap(which[step], which[step + 1])),
            2 => (0..2).for_each(|pair| order.swap(which[2 * pair], which[2 * pair + 1])),
            _ => order.swap(which[0], which[1]),
        }
        self.shards = order.iter().map(|&shard| self.shards[shard].clone()).collect();
        self.order = Some(order.clone());
        let moves = order.into_iter().enumerate().filter(|(place, shard)| place != shard);
        format!("{:?}", moves.take(6).collect::<Vec<_>>())
    }

    fn mistake_flags(&mut self, rng: &mut SmallRng) -> String {
        let Flags { data, parity, skip, is_ragged, .. } = &mut self.flags;
        match rng.random_range(0..8) {
            0 if rng.random() => (*data, *parity) = (*data + 1, *parity - 1),
            0 => (*data, *parity) = (*data - 1, *parity + 1),
            1 => *is_ragged = !*is_ragged,
            2 => *skip = if *skip == 0 { 2 } else { 0 },
            3 => self.flags.matrix = Matrix::Auto,
            _ => {
                let matrices =
                    [Matrix::Vandermonde, Matrix::Cauchy, Matrix::Zfec, Matrix::Jerasure];
                self.flags.matrix = *matrices.choose(rng).unwrap();
            }
        }
        if self.flags.matrix == Matrix::Raid6 && self.flags.parity > 2 {
            self.flags.matrix = Matrix::Jerasure;
        }
        format!("{:?}", self.flags)
    }
}

/// All of `whole` half the time, and otherwise a part of at least 16 bytes.
fn pick_range(whole: Range<usize>, rng: &mut SmallRng) -> Range<usize> {
    let start = rng.random_range(whole.start..whole.end - 16);
    if rng.random() { whole } else { start..rng.random_range(start + 16..=whole.end) }
}

fn fill(shard: &mut [u8], range: &Range<usize>, byte: impl FnMut() -> u8) {
    let end = range.end.min(shard.len());
    shard[range.start.min(end)..end].fill_with(byte);
}

/// Lets one to three kinds of accident befall a set, and repairs it.
pub fn trial(seed: u64) -> Trial {
    let rng = &mut rng(seed);
    let count = *[1, 1, 2, 2, 3].choose(rng).unwrap();
    let mut accidents = Accident::ALL.into_iter().sample(rng, count);
    accidents.sort_unstable();
    let mut scene = Scene::new(accidents.contains(&Accident::WrongFlags), rng);
    accidents.iter().for_each(|&accident| scene.suffer(accident, rng));

    let mut repaired = scene.shards.clone();
    let diagnosis = scene.flags.code().repair(&mut repaired).unwrap();
    let whole: Vec<Vec<u8>> = repaired.iter().flatten().cloned().collect();
    let outcome = if repaired == scene.shards {
        Outcome::Untouched
    } else if whole == scene.original {
        Outcome::Restored
    } else {
        scene.excuse(&whole, &diagnosis).map_or(Outcome::Wrong, Outcome::Excused)
    };
    let is_intact = |&shard: &usize| scene.is_intact(shard);
    let is_well_described = !scene.is_misdescribed();
    let blames_intact = is_well_described
        && outcome == Outcome::Untouched
        && diagnosis.corrupt().iter().any(is_intact);
    let description = format!(
        "seed {seed}: {} -> {:?}, corrupt {:?}, {:?}",
        scene.description,
        diagnosis.verdict(),
        diagnosis.corrupt(),
        diagnosis.caveats()
    );
    Trial { description, accidents, outcome, blames_intact }
}
