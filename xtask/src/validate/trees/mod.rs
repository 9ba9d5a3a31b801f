mod exact;
mod level;

use anyhow::Result;

use super::Checks;

pub(super) fn checks(checks: &mut Checks) -> Result<()> {
    exact::checks(checks)?;
    level::checks(checks)
}
