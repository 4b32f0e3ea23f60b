//! The targets, and the table of what was measured against them.

use irs_codec::Backend;

use crate::common::{is_selected, medians, print_header, print_row, times};

/// A kind of case. Its targets are multiples of the peer.
#[derive(Clone, Copy, PartialEq)]
pub struct Kind {
    name: &'static str,
    peer: &'static str,
    avx2: f64,
    /// NEON has the targets of SSSE3.
    ssse3: Option<f64>,
    avx512: Option<f64>,
}

const fn beside_fec(name: &'static str, avx2: f64, ssse3: f64, avx512: f64) -> Kind {
    Kind { name, peer: "`fec`", avx2, ssse3: Some(ssse3), avx512: Some(avx512) }
}

const fn for_avx2(name: &'static str, peer: &'static str, avx2: f64) -> Kind {
    Kind { name, peer, avx2, ssse3: None, avx512: None }
}

impl Kind {
    pub const DAMAGED: Self = beside_fec("RS(255,223), rows damaged", 45.0, 20.0, 150.0);
    pub const JOINT: Self = beside_fec("RS(255,223), joint and mixed rates", 45.0, 20.0, 150.0);
    pub const CLEAN: Self = beside_fec("RS(255,223), clean", 120.0, 50.0, 250.0);
    pub const ERASED: Self = beside_fec("erased columns", 60.0, 25.0, 150.0);
    pub const BROADCAST: Self = beside_fec("DVB and DAB+, damaged", 25.0, 12.0, 80.0);
    pub const SINGLE_DECODING: Self = beside_fec("one frame a call, decoding", 12.0, 6.0, 15.0);
    pub const SINGLE_ENCODING: Self = beside_fec("one frame a call, encoding", 12.0, 6.0, 15.0);
    pub const HOPELESS: Self = beside_fec("hopeless frames", 2.0, 1.0, 3.0);
    #[cfg(feature = "cli")]
    pub const PROCESS: Self =
        Self { avx512: Some(200.0), ..for_avx2("whole process, damaged", "libfec", 100.0) };
    pub const FIELDS_CLEAN: Self = for_avx2("other fields, clean", "libfec", 20.0);
    pub const FIELDS_DAMAGED: Self = for_avx2("other fields, damaged", "libfec", 8.0);
    pub const VERIFY: Self = for_avx2("verify shards", "ISA-L", 1.0);
    pub const REPAIR: Self = for_avx2("repair shards", "ISA-L", 0.5);
    /// Cases for which the only target is that no back end is slower than the peer.
    pub const OTHER: Self = beside_fec("all other cases", 1.0, 1.0, 1.0);

    fn target(self, backend: Backend) -> Option<f64> {
        match backend {
            Backend::Avx2 => Some(self.avx2),
            Backend::Ssse3 | Backend::Neon => self.ssse3,
            Backend::Avx512Gfni => self.avx512,
            Backend::Portable if self.peer == "`fec`" => Some(1.0),
            _ => None,
        }
    }
}

pub struct Table {
    /// The fastest first.
    pub backends: Vec<Backend>,
    /// For each kind, every back end's lowest ratio so far.
    lowest: Vec<(Kind, Vec<f64>)>,
}

impl Table {
    /// `IRS_BACKENDS=avx2,ssse3` leaves out the other back ends.
    pub fn new() -> Self {
        let chosen = std::env::var("IRS_BACKENDS").ok();
        let is_wanted = |backend: &Backend| match &chosen {
            Some(names) => names.split(',').any(|name| name == backend.to_string()),
            None => *backend != Backend::Plain,
        };
        let mut backends: Vec<Backend> = Backend::available().filter(is_wanted).collect();
        backends.reverse();
        let table = Self { backends, lowest: Vec::new() };
        let columns = [&["case", "peer", "peer's MB/s"], &table.names()[..]].concat();
        print_header("Each back end as a multiple of the peer; speeds count data bytes", &columns);
        table
    }

    /// A pass gives the peer's speed, and then that of each back end.
    pub fn add(
        &mut self,
        kind: Kind,
        name: &str,
        passes: u64,
        mut pass: impl FnMut(u64) -> Vec<f64>,
    ) {
        if !is_selected(name) {
            return;
        }
        let figures = medians(passes, |index| {
            let speeds = pass(index);
            [speeds[0]].into_iter().chain(speeds[1..].iter().map(|ours| ours / speeds[0])).collect()
        });
        let (peer, ratios) = (figures[0], &figures[1..]);
        let peer_cells = [kind.peer.to_string(), format!("{peer:.*}", usize::from(peer < 20.0))];
        print_row(name, peer_cells.into_iter().chain(ratios.iter().copied().map(times)));
        match self.lowest.iter_mut().find(|(known, _)| *known == kind) {
            Some((_, lowest)) => lowest
                .iter_mut()
                .zip(ratios)
                .for_each(|(lowest, &ratio)| *lowest = lowest.min(ratio)),
            None => self.lowest.push((kind, ratios.to_vec())),
        }
    }

    pub fn print_summary(&self) {
        let columns = [&["kind", "peer"], &self.names()[..]].concat();
        print_header("The slowest case of each kind, with its target in brackets", &columns);
        for (kind, ratios) in &self.lowest {
            let cell = |(&backend, &ratio): (&Backend, &f64)| match kind.target(backend) {
                Some(target) if ratio < target => format!("{} (misses {target})", times(ratio)),
                Some(target) => format!("{} ({target})", times(ratio)),
                None => times(ratio),
            };
            let cells = self.backends.iter().zip(ratios).map(cell);
            print_row(kind.name, [kind.peer.to_string()].into_iter().chain(cells));
        }
    }

    fn names(&self) -> Vec<&'static str> {
        self.backends.iter().map(Into::into).collect()
    }
}
