//! Choosing an instruction set at run time.

use strum::{Display, EnumString, IntoStaticStr, VariantArray};

use super::Lanes;
use super::portable::Portable;
#[cfg(target_arch = "x86_64")]
use super::{avx2::Avx2, avx2_gfni::Avx2Gfni, avx512_gfni::Avx512Gfni};
use crate::error::{Error, Result};

/// The instructions that do the arithmetic of GF(2^8). The choice never changes a result.
/// Other fields always take the plain pipeline.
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
    /// The portable code with 64 lanes, so that the tests cover that width on any processor.
    #[cfg(test)]
    Emulated64,
    /// Vectors of 16 bytes in ordinary Rust, for any processor.
    Portable,
    /// x86-64 with AVX2.
    Avx2,
    /// x86-64 with AVX2 and GFNI.
    Avx2Gfni,
    /// x86-64 with AVX-512 and GFNI.
    Avx512Gfni,
}

/// Something to build for whichever instruction set is chosen.
pub(crate) trait WithLanes {
    type Output;
    fn with<L: Lanes>(self, lanes: L) -> Self::Output;
}

impl Backend {
    /// The back ends that this processor can run, slowest first, without [`Backend::Auto`].
    pub fn available() -> impl Iterator<Item = Backend> {
        let named = Self::VARIANTS.iter().copied().filter(|&backend| backend != Self::Auto);
        named.filter(|backend| backend.resolve().is_ok())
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
            #[cfg(test)]
            Self::Emulated64 => Some(task.with(Portable::<64>)),
            Self::Portable => Some(task.with(Portable::<16>)),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => Avx2::detect().map(|lanes| task.with(lanes)),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2Gfni => Avx2Gfni::detect().map(|lanes| task.with(lanes)),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512Gfni => Avx512Gfni::detect().map(|lanes| task.with(lanes)),
            #[cfg(not(target_arch = "x86_64"))]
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
    if let Some(lanes) = Avx2::detect() {
        return lanes.run(work);
    }
    work()
}
