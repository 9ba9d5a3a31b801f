pub(super) fn workloads() -> Vec<crate::Workload> {
    Vec::new()
}
