//! A formula of the risks, as the library's objective.

use std::iter::{Product, Sum};

use copulas::Objective;

use crate::{
    formula::{Arithmetic, Formula},
    model::Entry,
    run::Failure,
};

/// The places of the variables. `x1` and the rest follow these two.
const SUM: usize = 0;
const PRODUCT: usize = 1;
const FIRST_RISK: usize = 2;

/// The variables of up to this many risks are held on the stack.
const FEW: usize = 6;

/// What a formula that can be rearranged is a function of.
#[derive(Clone, Copy)]
pub(super) enum Argument {
    Sum,
    Product,
}

/// For a linear program: a function of each risk.
pub(super) fn of_risks(entry: Entry<'_>, risks: usize) -> Result<Objective<'static>, Failure> {
    let formula = parse(entry, risks)?;
    let (twin, has_totals) = (formula.clone(), formula.uses(SUM..FIRST_RISK));
    Ok(Objective::new(move |x| evaluate(&formula, has_totals, x))
        .with_range(move |x| evaluate(&twin, has_totals, x)))
}

/// For a rearrangement: a function of one variable.
pub(super) fn of_total(entry: Entry<'_>, risks: usize) -> Result<(Argument, Objective<'static>), Failure> {
    let formula = parse(entry, risks)?;
    let argument = if formula.uses(PRODUCT..FIRST_RISK) { Argument::Product } else { Argument::Sum };
    if formula.uses(FIRST_RISK..usize::MAX) || formula.uses(SUM..PRODUCT) && formula.uses(PRODUCT..FIRST_RISK)
    {
        return Err(entry.refuse(
            "can be rearranged only if it is a convex formula of `sum` alone, or an increasing convex one of \
             `product` alone; use the method `lp`",
        ));
    }
    let twin = formula.clone();
    let objective = Objective::new(move |x| formula.evaluate(&[x[0]; FIRST_RISK]));
    Ok((argument, objective.with_range(move |x| twin.evaluate(&[x[0]; FIRST_RISK]))))
}

fn parse(entry: Entry<'_>, risks: usize) -> Result<Formula, Failure> {
    let totals = ["sum", "product"].map(String::from);
    entry.formula(&totals.into_iter().chain((1..=risks).map(|j| format!("x{j}"))).collect::<Vec<_>>())
}

fn evaluate<T: Arithmetic + Sum + Product>(formula: &Formula, has_totals: bool, risks: &[T]) -> T {
    let (mut few, mut many) = ([risks[0]; FIRST_RISK + FEW], Vec::new());
    let variables = few.get_mut(..FIRST_RISK + risks.len()).unwrap_or_else(|| {
        many.resize(FIRST_RISK + risks.len(), risks[0]);
        &mut many
    });
    variables[FIRST_RISK..].copy_from_slice(risks);
    if has_totals {
        (variables[SUM], variables[PRODUCT]) = (risks.iter().copied().sum(), risks.iter().copied().product());
    }
    formula.evaluate(variables)
}
