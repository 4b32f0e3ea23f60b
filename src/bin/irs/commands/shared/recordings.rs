//! The further recordings of `--combine`.

use std::path::PathBuf;

use anyhow::Result;
use irs_codec::detect::FormatHints;
use irs_codec::receive::Framing;
use irs_codec::stream::{Endpoint, Format, Reader, Recording, Remark};
use tracing::warn;

use super::input::DecodeInput;
use crate::files::Files;
use crate::settings::Settings;

pub struct Recordings(Vec<DecodeInput>);

impl Recordings {
    pub fn open(paths: &[PathBuf], files: &mut Files, settings: &Settings) -> Result<Self> {
        let open =
            |path: &PathBuf| DecodeInput::new(files.open(path)?, Default::default(), settings);
        Ok(Self(paths.iter().map(open).collect::<Result<_>>()?))
    }

    /// Each with the input's framing in its own format, which is the input's unless it shows another.
    pub fn like(
        &mut self,
        framing: &Framing,
        format: Format,
        settings: &Settings,
    ) -> Result<Vec<Recording<'_>>> {
        let hints =
            FormatHints { format: Some(format), may_be_decoded: false, backend: settings.backend };
        let (framing, mut recordings) = (framing.clone().with_skip(0)?, Vec::new());
        for input in &mut self.0 {
            let (framing, format) = input.find_format(&framing, hints)?;
            recordings
                .push(Recording { framing, input: Endpoint::new(input as Reader<'_>, format) });
        }
        Ok(recordings)
    }

    /// Warns of those that added nothing. `own_name` is that of the input.
    pub fn finish(self, own_name: &str, remarks: &[Remark]) -> Result<()> {
        let name =
            |index: usize| index.checked_sub(1).map_or(own_name, |index| self.0[index].name());
        for &remark in remarks {
            match remark {
                Remark::HasNoFrames(index) => {
                    warn!("{} has no frame of this link, and adds nothing", name(index))
                }
                Remark::IsUnrelated(index) => warn!(
                    "{} has no frame in common with the other recordings, and is left out; it may be of another transmission",
                    name(index)
                ),
                Remark::IsCopy(index) => {
                    warn!(
                        "{} has the same noise as another recording, so their sum gains nothing",
                        name(index)
                    );
                }
            }
        }
        self.0.into_iter().try_for_each(|input| input.finish(None).map(drop))
    }
}
