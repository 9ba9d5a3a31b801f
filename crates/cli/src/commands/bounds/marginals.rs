//! The `[[marginals]]` of a model file, which `bounds` and `combine` share.

use copulas::{Distribution, InvalidParameter};

use crate::{
    model::{Entry, FromEntry, LibraryError},
    run::Failure,
};

/// The library's limit, which is applied here before the copies are written out.
const MAX_MARGINALS: usize = 16_384;

/// A name and a law for each risk, with copies written out and weights applied.
pub(crate) struct Marginals {
    pub(crate) names: Vec<String>,
    pub(crate) laws: Vec<Distribution>,
}

impl FromEntry<'_> for Marginals {
    fn from_entry(list: Entry<'_>) -> Result<Self, Failure> {
        let (mut names, mut laws) = (Vec::new(), Vec::new());
        for table in list.one_or_more::<Entry<'_>>()? {
            let keys = table.keys(&["distribution", "weight", "copies", "name"])?;
            let mut law: Distribution = keys.get("distribution")?;
            if let Some(weight) = keys.find("weight") {
                law = law
                    .scaled(weight.read()?)
                    .map_err(|_| weight.must_be("positive, from 1e-100 to 1e100"))?;
            }
            let (copies, name) = (keys.get_or("copies", 1)?, keys.optional::<&str>("name")?);
            if !(1..=MAX_MARGINALS - laws.len()).contains(&copies) {
                let requirement = "at least 1, with at most 16,384 marginals in all";
                return Err(keys.find("copies").unwrap_or(table).must_be(requirement));
            }
            names.extend((1..=copies).map(|copy| match name {
                None => format!("x{}", laws.len() + copy),
                Some(name) if copies == 1 => name.to_owned(),
                Some(name) => format!("{name} {copy}"),
            }));
            laws.resize(names.len(), law);
        }
        if laws.len() < 2 {
            return Err(
                list.refuse(format!("must be at least two, counting `copies`, but there is {}", laws.len()))
            );
        }
        Ok(Self { names, laws })
    }
}

impl LibraryError for copulas::Error {
    fn parameter(&self) -> Option<&InvalidParameter> {
        if let Self::Parameter(invalid) = self { Some(invalid) } else { None }
    }
}
