//! A copula as a model file writes it.

use copulas::{Copula, Correlation, Error, Family};
use ndarray::Array2;

use crate::{
    model::{Entry, Keys, Variant},
    run::Failure,
};

/// A copula, and what people call it.
pub(super) struct Dependence {
    pub(super) copula: Copula,
    pub(super) name: String,
}

/// A family's name for people, and how to make its member of so many dimensions.
type Maker = (&'static str, fn(&Keys<'_>, usize) -> Result<Copula, Failure>);

const THETA_KEYS: &[&str] = &["theta", "tau", "survival"];

const FAMILIES: &[Variant<Maker>] = &[
    ("gaussian", &["correlation", "tau", "survival"], |_| {
        Ok(("Gaussian", |keys, size| correlation(keys, size).map(Copula::gaussian)))
    }),
    ("t", &["correlation", "tau", "df", "survival"], |_| {
        Ok(("t", |keys, size| keys.check(Copula::student(correlation(keys, size)?, keys.get("df")?))))
    }),
    ("clayton", THETA_KEYS, |_| {
        Ok(("Clayton", |keys, size| archimedean(keys, size, Family::Clayton, Copula::clayton)))
    }),
    ("gumbel", THETA_KEYS, |_| {
        Ok(("Gumbel", |keys, size| archimedean(keys, size, Family::Gumbel, Copula::gumbel)))
    }),
    ("frank", THETA_KEYS, |_| {
        Ok(("Frank", |keys, size| archimedean(keys, size, Family::Frank, Copula::frank)))
    }),
    ("independence", &["survival"], |_| {
        Ok(("independence", |keys, size| keys.check(Copula::independence(size))))
    }),
    ("comonotone", &["survival"], |_| Ok(("comonotone", |keys, size| keys.check(Copula::comonotone(size))))),
];

pub(super) fn read(entry: Entry<'_>, size: usize) -> Result<Dependence, Failure> {
    let (name, make) = entry.variant("family", FAMILIES)?;
    let keys = entry.keys(&["family", "correlation", "theta", "tau", "df", "survival"])?;
    let copula = make(&keys, size)?;
    Ok(match keys.get_or("survival", false)? {
        true => Dependence { copula: copula.survival(), name: format!("survival {name}") },
        false => Dependence { copula, name: name.to_owned() },
    })
}

/// The entry that sets the strength of the dependence, and whether it is `tau`.
fn strength<'a>(keys: &Keys<'a>, parameter: &str) -> Result<(Entry<'a>, bool), Failure> {
    match (keys.find(parameter), keys.find("tau")) {
        (Some(entry), None) => Ok((entry, false)),
        (None, Some(tau)) => Ok((tau, true)),
        (Some(_), Some(tau)) => {
            Err(tau.refuse(format!("stands in the place of `{parameter}`; give one, not both")))
        }
        (None, None) => Err(keys.refuse(format!("needs the key `{parameter}` or `tau`"))),
    }
}

fn archimedean(
    keys: &Keys<'_>,
    size: usize,
    family: Family,
    from_theta: fn(usize, f64) -> Result<Copula, Error>,
) -> Result<Copula, Failure> {
    let (entry, is_tau) = strength(keys, "theta")?;
    keys.check(if is_tau {
        Copula::from_tau(family, size, entry.read()?)
    } else {
        from_theta(size, entry.read()?)
    })
}

fn correlation(keys: &Keys<'_>, size: usize) -> Result<Correlation, Failure> {
    let (entry, is_tau) = strength(keys, "correlation")?;
    if !entry.is_list() {
        let common = if is_tau { Correlation::from_common_tau } else { Correlation::common };
        return keys.check(common(size, entry.read()?));
    }
    let rows: Vec<Vec<f64>> = entry.read()?;
    if rows.len() != size || rows.iter().any(|row| row.len() != size) {
        return Err(
            entry.must_be(format!("one number, or a matrix of {size} rows of {size}, one for each marginal"))
        );
    }
    let matrix = Array2::from_shape_fn((size, size), |(row, column)| rows[row][column]);
    keys.check(if is_tau { Correlation::from_tau(&matrix) } else { Correlation::new(&matrix) })
}
