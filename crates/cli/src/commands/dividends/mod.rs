use super::example::Sample;
use crate::run::{Failure, Run};

#[derive(Debug, clap::Args)]
pub(crate) struct Flags {}

pub(super) const SAMPLES: &[Sample] = &[];

pub(crate) fn run(_: &Flags, _: &Run) -> Result<(), Failure> {
    Ok(())
}
