//! Going through a shard set on several threads, for the `irs` binary. Each thread reads and
//! decodes stretches of its own, and they are settled in order.

use std::ops::ControlFlow;

use super::pass::{ShardPass, WriteShard};
use super::source::ShardSource;
use super::stretch::{Section, Stretch};
use super::{Diagnosis, ShardCode};
use crate::error::Error;
use crate::ordered::OrderedPool;

impl ShardCode {
    /// [`ShardCode::scan`] on this many threads, with the same results.
    #[doc(hidden)]
    pub fn scan_on_threads<E: From<Error> + Send>(
        &self,
        threads: usize,
        lengths: &[Option<u64>],
        read: impl Fn(usize, u64, &mut [u8]) -> Result<(), E> + Sync,
        write: impl FnMut(usize, u64, &[u8], bool) -> Result<(), E> + Send,
    ) -> Result<Diagnosis, E> {
        self.scan_by(lengths, &read, write, |pass, source, write| run(threads, pass, source, write))
    }

    /// [`ShardCode::encode_with`] on this many threads, with the same results.
    #[doc(hidden)]
    pub fn encode_on_threads<E: From<Error> + Send>(
        &self,
        threads: usize,
        lengths: &[Option<u64>],
        read: impl Fn(usize, u64, &mut [u8]) -> Result<(), E> + Sync,
        write: impl FnMut(usize, u64, &[u8]) -> Result<(), E> + Send,
    ) -> Result<(), E> {
        let source = self.source_without_parity(lengths, &read)?;
        run(threads, &mut ShardPass::new(*self), &source, &mut self.only_parity(write))
    }
}

fn run<E: From<Error> + Send, R: Fn(usize, u64, &mut [u8]) -> Result<(), E> + Sync>(
    threads: usize,
    pass: &mut ShardPass,
    source: &ShardSource<&R>,
    write: &mut (impl WriteShard<E> + Send),
) -> Result<(), E> {
    let (code, length) = (pass.code, source.length);
    let mut sections = Section::all(length);
    let threads = threads.min(sections.clone().take(threads).count()).max(1);
    OrderedPool::new(threads).within_memory(Stretch::bytes(&code), 0).run(
        || Ok((Stretch::new(&code, Section::depth(length), None), source.clone())),
        |(stretch, _)| Ok(stretch.take(&mut sections)),
        |(stretch, source)| stretch.decode(source),
        |(stretch, source)| {
            pass.settle(stretch, &source.held, write)?;
            Ok(if pass.rival.is_some() {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            })
        },
    )
}
