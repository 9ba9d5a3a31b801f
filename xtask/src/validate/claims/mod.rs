mod aggregate;
mod distributions;
mod ruin;

use anyhow::Result;

use super::Checks;

pub(super) fn checks(checks: &mut Checks) -> Result<()> {
    distributions::checks(checks)?;
    aggregate::checks(checks)?;
    ruin::checks(checks)
}
