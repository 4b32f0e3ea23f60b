//! The best way to cut a part of the input into frames, and how far it is ahead of the other ways.
//!
//! The nodes are the offsets at which a frame might begin, and a step leads from one to a later
//! one. A forward and a backward pass give, for each step, the best whole path that uses it.

use std::ops::Range;

use super::steps::{Kind, PathStep};

/// The score of what cannot be reached. Sums of it do not overflow.
pub const IMPOSSIBLE: i64 = i64::MIN / 8;

pub struct Lattice {
    /// In rising order.
    pub nodes: Vec<i64>,
    /// In the order of the nodes that they leave.
    steps: Vec<PathStep>,
    /// For each node, the best score up to it, and the best score from it on.
    pub before: Vec<i64>,
    after: Vec<i64>,
    best_score: i64,
    /// The node at which the best path begins.
    first_node: usize,
}

impl Lattice {
    /// `entering` and `leaving` give the score of beginning and of ending a path at each node.
    pub fn new(nodes: Vec<i64>, steps: Vec<PathStep>, entering: &[i64], leaving: &[i64]) -> Self {
        let (mut before, mut after) = (entering.to_vec(), leaving.to_vec());
        for step in &steps {
            before[step.to] = before[step.to].max(before[step.from] + step.score);
        }
        for step in steps.iter().rev() {
            after[step.from] = after[step.from].max(step.score + after[step.to]);
        }
        let whole_score = |&node: &usize| entering[node] + after[node];
        let first_node = (0..entering.len()).max_by_key(whole_score).unwrap_or(0);
        Self { nodes, steps, best_score: whole_score(&first_node), first_node, before, after }
    }

    /// The steps of the best path. Of equally good ones, the first in the list is taken.
    pub fn best(&self) -> Vec<&PathStep> {
        let best_from = |node: usize| {
            let mut steps = self.leaving(node..node + 1).iter();
            steps.find(|step| step.score + self.after[step.to] == self.after[node])
        };
        std::iter::successors(best_from(self.first_node), |step| best_from(step.to)).collect()
    }

    /// The offsets at which the frames of the best path begin and end.
    pub fn best_nodes(&self) -> Vec<i64> {
        let frames = self.best().into_iter().filter(|step| matches!(step.kind, Kind::Frame(..)));
        frames.flat_map(|step| [self.nodes[step.from], self.nodes[step.to]]).collect()
    }

    /// The steps that leave these nodes.
    pub fn leaving(&self, nodes: Range<usize>) -> &[PathStep] {
        let first_of = |node: usize| self.steps.partition_point(|step| step.from < node);
        &self.steps[first_of(nodes.start)..first_of(nodes.end)]
    }

    /// How far the best path with this step is behind the best of all.
    pub fn deficit_of_step(&self, step: &PathStep) -> i64 {
        self.best_score - (self.before[step.from] + step.score + self.after[step.to])
    }

    /// How far the best path through this node is behind the best of all.
    pub fn deficit_of_node(&self, node: usize) -> i64 {
        self.best_score - (self.before[node] + self.after[node])
    }
}
