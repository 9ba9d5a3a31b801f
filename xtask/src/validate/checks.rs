//! The record of what was compared.

/// The checks of one crate, in groups that share a subject and a source.
#[derive(Default)]
pub(super) struct Checks {
    pub(super) groups: Vec<Group>,
}

pub(super) struct Group {
    pub(super) subject: String,
    /// Where the reference values come from.
    pub(super) source: String,
    pub(super) rows: Vec<Row>,
}

pub(super) struct Row {
    pub(super) quantity: String,
    pub(super) ours: f64,
    pub(super) reference: f64,
    pub(super) tolerance: Tolerance,
}

/// How our value may lie beside the reference.
#[derive(Clone, Copy)]
pub(super) enum Tolerance {
    Within(f64),
    AtMost,
}

impl Checks {
    pub(super) fn group(&mut self, subject: impl Into<String>, source: impl Into<String>) -> &mut Group {
        self.groups.push_mut(Group { subject: subject.into(), source: source.into(), rows: Vec::new() })
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = &Row> {
        self.groups.iter().flat_map(|group| &group.rows)
    }

    pub(super) fn misses(&self) -> usize {
        self.rows().filter(|row| !row.passes()).count()
    }
}

impl Group {
    /// Ours must be within an absolute `tolerance` of the reference.
    pub(super) fn near(
        &mut self,
        quantity: impl Into<String>,
        ours: f64,
        reference: f64,
        tolerance: f64,
    ) -> &mut Self {
        self.add(quantity.into(), ours, reference, Tolerance::Within(tolerance))
    }

    pub(super) fn at_most(&mut self, quantity: impl Into<String>, ours: f64, bound: f64) -> &mut Self {
        self.add(quantity.into(), ours, bound, Tolerance::AtMost)
    }

    fn add(&mut self, quantity: String, ours: f64, reference: f64, tolerance: Tolerance) -> &mut Self {
        self.rows.push(Row { quantity, ours, reference, tolerance });
        self
    }
}

impl Row {
    pub(super) fn passes(&self) -> bool {
        match self.tolerance {
            Tolerance::Within(tolerance) => (self.ours - self.reference).abs() <= tolerance,
            Tolerance::AtMost => self.ours <= self.reference,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_miss_or_a_value_that_is_not_a_number_fails() {
        let mut checks = Checks::default();
        let group = checks.group("subject", "source");
        group.near("", 1.4, 1.0, 0.5).near("", 0.4, 1.0, 0.5).near("", f64::NAN, 1.0, 0.5);
        group.at_most("", 1.0, 1.0).at_most("", 1.1, 1.0).at_most("", f64::NAN, 1.0);
        assert_eq!(
            checks.rows().map(Row::passes).collect::<Vec<_>>(),
            [true, false, false, true, false, false]
        );
    }
}
