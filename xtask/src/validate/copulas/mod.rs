mod bounds;
mod data;
mod families;
mod published;

use anyhow::Result;

use super::Checks;

pub(super) fn checks(checks: &mut Checks) -> Result<()> {
    families::checks(checks)?;
    data::checks(checks)?;
    published::checks(checks)?;
    bounds::checks(checks)
}
