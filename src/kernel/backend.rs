//! Choosing an instruction set at run time.

use strum::{Display, EnumString, IntoStaticStr, VariantArray};

use super::Lanes;
#[cfg(target_arch = "aarch64")]
use super::neon::Neon;
use super::portable::Portable;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
use super::tower::Tower;
#[cfg(target_arch = "x86_64")]
use super::{avx2::Avx2, avx2_gfni::Avx2Gfni, avx512_gfni::Avx512Gfni, ssse3::Ssse3};
use crate::error::{Error, Result};

/// The instructions that do the arithmetic. The choice never changes a result.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    Hash,
    Display,
    EnumString,
    IntoStaticStr,
    VariantArray,
)]
#[strum(serialize_all = "kebab-case", ascii_case_insensitive)]
#[non_exhaustive]
pub enum Backend {
    /// The fastest that this processor has.
    #[default]
    Auto,
    /// No vectors: the textbook pipeline, against which the others are tested.
    Plain,
    /// Vectors of 16 bytes in ordinary Rust, for any processor.
    Portable,
    /// x86-64 with AVX2.
    Avx2,
    /// x86-64 with AVX2 and GFNI.
    Avx2Gfni,
    /// x86-64 with AVX-512 and GFNI.
    Avx512Gfni,
    /// x86-64 with SSSE3.
    Ssse3,
    /// 64-bit ARM with NEON.
    Neon,
    /// The portable code with 64 lanes, so that the tests cover that width on any processor.
    #[cfg(feature = "emulated-lanes")]
    #[doc(hidden)]
    Emulated64,
}

const SLOWEST_FIRST: &[Backend] = &[
    Backend::Plain,
    #[cfg(feature = "emulated-lanes")]
    Backend::Emulated64,
    Backend::Portable,
    Backend::Neon,
    Backend::Ssse3,
    Backend::Avx2,
    Backend::Avx2Gfni,
    Backend::Avx512Gfni,
];

/// Something to build for whichever instruction set is chosen.
pub(crate) trait WithLanes {
    type Output;
    fn with<L: Lanes>(self, lanes: L) -> Self::Output;
}

impl Backend {
    /// The back ends that this processor can run, slowest first, without [`Backend::Auto`].
    pub fn available() -> impl Iterator<Item = Backend> {
        SLOWEST_FIRST.iter().copied().filter(|backend| backend.resolve().is_ok())
    }

    /// The back end that this choice stands for here. Fails if the processor lacks it.
    pub fn resolve(self) -> Result<Backend> {
        struct Nothing;
        impl WithLanes for Nothing {
            type Output = ();
            fn with<L: Lanes>(self, _: L) {}
        }
        match self {
            Self::Auto => Ok(Self::available().last().unwrap_or(Self::Portable)),
            named => named.select(Nothing).map(|_| named),
        }
    }

    /// Builds `task` for this back end, or returns `None` for the plain pipeline.
    pub(crate) fn select<T: WithLanes>(self, task: T) -> Result<Option<T::Output>> {
        let output = match self {
            Self::Auto => return self.resolve()?.select(task),
            Self::Plain => return Ok(None),
            #[cfg(feature = "emulated-lanes")]
            Self::Emulated64 => Some(task.with(Portable::<64>)),
            Self::Portable => Some(task.with(Portable::<16>)),
            #[cfg(target_arch = "x86_64")]
            Self::Ssse3 => Ssse3::detect().map(|registers| task.with(Tower(registers))),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => Avx2::detect().map(|registers| task.with(Tower(registers))),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2Gfni => Avx2Gfni::detect().map(|lanes| task.with(lanes)),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512Gfni => Avx512Gfni::detect().map(|lanes| task.with(lanes)),
            #[cfg(target_arch = "aarch64")]
            Self::Neon => Neon::detect().map(|registers| task.with(Tower(registers))),
            _ => None,
        };
        output.map(Some).ok_or(Error::BackendUnavailable(self.into()))
    }
}

/// Runs ordinary loops, which must be inlined into `work`, with wide vectors if the processor has
/// them.
#[inline(always)]
pub(crate) fn auto_vectorized<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if let Some(registers) = Avx2::detect() {
        return Tower(registers).run(work);
    }
    work()
}
