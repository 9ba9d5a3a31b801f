pub(super) fn checks(_: &mut super::Checks) -> anyhow::Result<()> {
    Ok(())
}
