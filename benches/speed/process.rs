//! The whole `irs decode` process on cached files, beside libfec in memory.

use crate::common::cases::{Case, Damage, headline};
use crate::common::peers::libfec_decode;
use crate::common::program::{flags, prepare, timed};
use crate::common::support::{Transmission, code};
use crate::common::{is_selected, medians, print_header, print_row};
use crate::table::{Kind, Table};

const PASSES: u64 = 5;

/// A case, and what two threads and two processes make of it, as multiples of one thread.
pub type Scaling = (String, Vec<f64>);

pub fn measure(table: &mut Table) -> Vec<Scaling> {
    let (folder, backends) = (tempfile::tempdir().unwrap(), table.backends.clone());
    let mut scalings = Vec::new();
    for case in headline().iter().filter(|case| case.damage != Damage::Rows(0)) {
        let name = format!("process, {}", case.name);
        if !cfg!(feature = "libfec") || !is_selected(&name) {
            continue;
        }
        let bytes = prepare(folder.path(), case, &backends);
        let decode = |backend, threads| {
            let choices = format!("--backend {backend} --threads {threads}");
            timed(folder.path(), &format!("decode {} received {choices}", flags(&case.code)), bytes)
        };
        table.add(Kind::PROCESS, &name, PASSES, |pass| {
            let ours = backends.iter().map(|&backend| decode(backend, 1));
            [libfec_speed(case, pass)].into_iter().chain(ours).collect()
        });
        let scaling = medians(2 * PASSES + 1, |_| {
            let [one, two] = [1, 2].map(|threads| decode(backends[0], threads));
            let side_by_side = std::thread::scope(|scope| {
                let other = scope.spawn(|| decode(backends[0], 1));
                decode(backends[0], 1) + other.join().unwrap()
            });
            vec![two / one, side_by_side / one]
        });
        scalings.push((case.name.clone(), scaling));
    }
    scalings
}

pub fn print_threads(scalings: &[Scaling]) {
    let title = "The process on the fastest back end, as a multiple of one thread";
    print_header(title, &["case", "two threads", "two processes"]);
    for (name, ratios) in scalings {
        print_row(name, ratios.iter().map(|ratio| format!("{ratio:.2}×")));
    }
}

/// libfec runs slowly just after a wait for another process, so it gets the best of many runs.
fn libfec_speed(case: &Case, pass: u64) -> f64 {
    let link = match case.damage {
        Damage::Columns(_) => Transmission::new(&code(&[223], 1), 192, pass).with_row_errors(16),
        damage => {
            damage.apply(Transmission::new(&case.code, 192_usize.div_ceil(case.code.depth()), pass))
        }
    };
    (0..12).map(|_| libfec_decode(&link)).fold(f64::NAN, f64::max)
}
