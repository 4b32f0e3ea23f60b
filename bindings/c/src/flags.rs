//! The flags of the command line, as one text. They can grow without a change to any C type.

use irs_codec::Options;
use irs_codec::receive::Framing;
use irs_codec::spec::{Spec, SpecError};

use crate::boundary::{ErrorCode, Failure, Result};

pub fn parse(text: &str) -> Result<(Framing, Options)> {
    let build = || Spec::parse(text).and_then(|spec| Ok((spec.build()?, spec.options())));
    build().map_err(|error| match error {
        SpecError::Code(error) | SpecError::Framing(_, error) => error.into(),
        other => Failure(ErrorCode::Parameter, other.to_string()),
    })
}
