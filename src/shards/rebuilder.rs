//! Rebuilding some shards from the others, and testing the checks that this leaves. It reads the
//! shards where they lie, and costs as much as encoding.

use super::ShardCode;
use super::linear::{FieldVector, add_multiple, checks_without};
use super::matrix::{FIELD, GeneratorMatrix};
use crate::error::Result;
use crate::field::Field;
use crate::kernel::{BlockedMatrix, Lanes, MAX_WIDTH, Slices, WithLanes};

/// A rebuilder takes no shorter parts of shards than this.
pub const FEWEST_BYTES: usize = 2 * MAX_WIDTH;

pub trait Rebuilder: Send {
    /// Writes the shards that are rebuilt to `targets`, in order. All slices are equally long.
    /// Fails with an offset that lies just before a disagreement of the other shards.
    fn rebuild(&self, shards: &[&[u8]], targets: &mut [&mut [u8]]) -> Result<(), usize>;
}

/// A rebuilder for these shards, which are no more than the parity. There is none for the plain
/// back end.
pub fn rebuilder(
    code: &ShardCode,
    generator: &GeneratorMatrix,
    rebuilt: &[usize],
) -> Result<Option<Box<dyn Rebuilder>>> {
    // Each check is solved for one shard: first for those that are rebuilt, and then for others.
    let mut solved = checks_without(generator, &[]);
    let others = (0..code.shards()).rev().filter(|shard| !rebuilt.contains(shard));
    let outputs: Vec<usize> = rebuilt.iter().copied().chain(others).take(code.parity).collect();
    for (index, &shard) in outputs.iter().enumerate() {
        let pivot = (index..solved.len()).find(|&check| solved[check][shard] != 0);
        solved.swap(
            index,
            pivot.expect("any shards that are no more than the parity can be rebuilt"),
        );
        let scaled: FieldVector =
            solved[index].iter().map(|&f| FIELD.div(f, solved[index][shard])).collect();
        for check in &mut solved {
            let factor = check[shard];
            add_multiple(check, factor, &scaled);
        }
        solved[index] = scaled;
    }
    let inputs = (0..code.shards()).filter(|shard| !outputs.contains(shard)).collect();

    code.backend.select(NewRebuilder { solved, shards: Roles { inputs, outputs } })
}

struct Roles {
    inputs: Vec<usize>,
    /// The shards that are computed from those. The first are rebuilt, and the rest compared.
    outputs: Vec<usize>,
}

struct NewRebuilder {
    solved: Vec<FieldVector>,
    shards: Roles,
}

impl WithLanes for NewRebuilder {
    type Output = Box<dyn Rebuilder>;

    fn with<L: Lanes>(self, lanes: L) -> Self::Output {
        let Self { solved, shards } = self;
        let matrix =
            BlockedMatrix::new(shards.outputs.len(), shards.inputs.len(), |output, input| {
                L::linear_map(|byte| {
                    FIELD.mul(byte.into(), solved[output][shards.inputs[input]]) as u8
                })
            });
        Box::new(InLanes { lanes, matrix, shards })
    }
}

struct InLanes<L: Lanes> {
    lanes: L,
    matrix: BlockedMatrix<L::Map>,
    shards: Roles,
}

impl<L: Lanes> Rebuilder for InLanes<L> {
    fn rebuild(&self, shards: &[&[u8]], targets: &mut [&mut [u8]]) -> Result<(), usize> {
        let Self { lanes, matrix, shards: Roles { inputs, outputs } } = self;
        let pick = |picked: &[usize]| Vec::from_iter(picked.iter().map(|&shard| shards[shard]));
        let (inputs, stored) = (pick(inputs), pick(outputs));
        let (lanes, length) = (*lanes, inputs[0].len());
        let (inputs, stored, last) =
            (Slices::new(&inputs), Slices::new(&stored), length - 2 * L::WIDTH);
        lanes.run(
            #[inline(always)]
            move || {
                for offset in (0..length).step_by(2 * L::WIDTH).map(|offset| offset.min(last)) {
                    let (stored, mut disagreeing) = (stored.loader(lanes, offset), 0);
                    matrix.multiply_several(
                        lanes,
                        |map| map,
                        matrix.width(),
                        inputs.loader(lanes, offset),
                        #[inline(always)]
                        |output, [first, second]| {
                            // For a shard that is rebuilt, this only fetches what its tally will read.
                            let [a, b] = stored(output);
                            if let Some(target) = targets.get_mut(output) {
                                let bytes = &mut target[offset..offset + 2 * L::WIDTH];
                                first.store(bytes);
                                second.store(&mut bytes[L::WIDTH..]);
                            } else {
                                disagreeing |= ((first + a) | (second + b)).nonzero_lanes();
                            }
                        },
                    );
                    if disagreeing != 0 {
                        return Err(offset);
                    }
                }
                Ok(())
            },
        )
    }
}
