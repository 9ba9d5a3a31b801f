mod dividends;
mod investment;
mod one_region;
mod reinsurance;
mod uncertain;

use anyhow::Result;

use super::Checks;

pub(super) fn checks(checks: &mut Checks) -> Result<()> {
    dividends::checks(checks)?;
    reinsurance::checks(checks)?;
    investment::checks(checks)?;
    uncertain::checks(checks)
}
