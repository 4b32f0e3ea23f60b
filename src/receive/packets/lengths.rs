//! The lengths that a packet's codeword could have.
//!
//! A word of a shortened cyclic code is still one with zeros after it. So a packet that is read a few
//! bytes too long decodes, with the surplus "corrected" to zeros, and its data then ends with parity.
//! That a word decodes says only that its length is one of a family. The header and the errors must
//! say which.

use super::header::Shape;
use crate::decode::{Rung, Verdict, log_choose};
use crate::receive::batch::Decoded;
use crate::receive::choose::costs::{LOST, SURE};

/// A word at one length.
#[derive(Clone, Copy)]
pub struct Member {
    pub shape: Shape,
    errors: usize,
    /// The bits by which the header makes this length less likely than its likeliest.
    pub header_cost: i32,
}

impl Member {
    /// The bits that it takes to describe the errors.
    pub fn damage(self) -> i32 {
        damage(self.shape.bytes, self.errors)
    }

    fn cost(self) -> i32 {
        self.damage() + self.header_cost
    }

    /// Whether neither the errors nor the header speak for this one. On equal fit the header is
    /// believed, if it is clear.
    fn is_outdone_by(self, best: Self) -> bool {
        let needed = if self.errors == best.errors { LOST } else { 0 };
        self.errors >= best.errors && self.header_cost >= best.header_cost + needed
    }
}

pub fn damage(bytes: usize, errors: usize) -> i32 {
    8 * errors as i32 + log_choose(bytes, errors) as i32
}

pub fn is_blank(word: &[u8]) -> bool {
    word.iter().all(|&byte| byte == 0)
}

/// A word that has decoded, at all its lengths.
pub struct Family<'a> {
    word: &'a Decoded,
    /// The decisions on the longest codeword that the packet could have.
    received: &'a [u8],
    members: Vec<Member>,
}

impl<'a> Family<'a> {
    /// `costs` has the shapes with the same randomiser as the word.
    pub fn new(
        word: &'a Decoded,
        received: &'a [u8],
        costs: impl Iterator<Item = (Shape, i32)>,
    ) -> Self {
        let least = word.decoded.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
        let sent = |at: usize| word.decoded.get(at).copied().unwrap_or(0);
        let mut errors_before = vec![0];
        for (at, &byte) in received.iter().enumerate() {
            errors_before.push(
                errors_before[at]
                    + usize::from(word.received.get(at).unwrap_or(&byte) != &sent(at)),
            );
        }
        let member = |(shape, header_cost): (Shape, i32)| Member {
            shape,
            errors: errors_before[shape.bytes],
            header_cost,
        };
        let members = costs.filter(|(shape, _)| shape.bytes >= least).map(member).collect();
        Self { word, received, members }
    }

    /// The likeliest member, and then its rivals.
    pub fn contenders(&self) -> Vec<Member> {
        let Some(&best) = self.members.iter().min_by_key(|member| member.cost()) else {
            return Vec::new();
        };
        let is_rival = |other: &&Member| {
            other.shape != best.shape
                && !other.is_outdone_by(best)
                && other.cost() < best.cost() + 2 * SURE
        };
        [&best].into_iter().chain(self.members.iter().filter(is_rival)).copied().collect()
    }

    /// A word of zeros decodes at any length at which the packet has mostly zeros, so it shows nothing
    /// by that. It is believed only if the header names just the length at which the zeros end.
    pub fn member_of_zeros(&self, named: Shape) -> Option<Member> {
        let fit = |member: &Member| 8 * member.shape.bytes as i32 - member.damage();
        let own = self.members.iter().find(|member| member.shape == named)?;
        self.members.iter().all(|other| fit(other) <= fit(own)).then_some(*own)
    }

    /// The frame of a member. A classic decoder corrects up to `radius` errors, at the `named` length.
    pub fn frame(&self, member: Member, named: Shape, radius: usize) -> Decoded {
        let Decoded { mut received, mut decoded, verdict } = self.word.clone();
        let bytes = member.shape.bytes;
        received.extend(&self.received[received.len().min(bytes)..bytes]);
        received.truncate(bytes);
        decoded.resize(bytes, 0);
        let beyond_classic =
            verdict.beyond_classic || member.shape != named || member.errors > radius;
        let rung = verdict.rung.or(Some(Rung::Rows));
        Decoded { received, decoded, verdict: Verdict { beyond_classic, rung, ..verdict } }
    }
}
