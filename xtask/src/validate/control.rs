mod dividends;
mod one_region;

use anyhow::Result;

use super::Checks;

pub(super) fn checks(checks: &mut Checks) -> Result<()> {
    dividends::checks(checks)
}
