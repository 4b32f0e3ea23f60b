//! Figures beside their targets.

use std::process::ExitCode;

use irs_codec::Backend;

use crate::common::{print_header, print_row};

/// No case may fall below this multiple of the release.
pub const NO_SLOWER: f64 = 0.97;

/// The least multiple of the release: with AVX-512 and GFNI, with AVX2, and with any other back end.
#[derive(Clone, Copy)]
pub struct Target(pub f64, pub f64, pub f64);

impl Target {
    pub const NO_SLOWER: Self = Self(NO_SLOWER, NO_SLOWER, NO_SLOWER);

    pub fn on(self, backend: Backend) -> f64 {
        match backend {
            Backend::Avx512Gfni => self.0,
            Backend::Avx2 => self.1,
            _ => self.2,
        }
    }
}

#[derive(Default)]
pub struct Scores {
    misses: Vec<String>,
}

/// The fastest first. `IRS_BACKENDS=avx2,ssse3` leaves out the others.
pub fn backends() -> Vec<Backend> {
    let chosen = std::env::var("IRS_BACKENDS").ok();
    let is_wanted = |backend: &Backend| match &chosen {
        Some(names) => names.split(',').any(|name| name == backend.to_string()),
        None => *backend != Backend::Plain,
    };
    Vec::from_iter(Backend::available().filter(is_wanted)).into_iter().rev().collect()
}

pub fn begin_table(title: &str, backends: &[Backend]) {
    let names = backends.iter().map(Into::into);
    print_header(title, &Vec::from_iter(["case"].into_iter().chain(names)));
}

impl Scores {
    /// A figure with its target in brackets.
    pub fn cell(&mut self, name: &str, figure: f64, target: f64) -> String {
        if figure < target {
            self.misses.push(format!("{name}: {figure:.2}, for {target}"));
            return format!("{figure:.2} (misses {target})");
        }
        format!("{figure:.2} ({target})")
    }

    /// Prints a row with a figure for each back end.
    pub fn row(
        &mut self,
        name: &str,
        target: Target,
        backends: &[Backend],
        mut figure: impl FnMut(Backend) -> f64,
    ) {
        let cell = |&backend: &Backend| {
            self.cell(&format!("{name}, {backend}"), figure(backend), target.on(backend))
        };
        print_row(name, Vec::from_iter(backends.iter().map(cell)));
    }

    pub fn finish(&self) -> ExitCode {
        println!("\nTargets missed: {}", self.misses.len());
        self.misses.iter().for_each(|miss| println!("- {miss}"));
        if self.misses.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
    }
}
