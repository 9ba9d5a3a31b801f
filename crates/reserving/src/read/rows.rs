//! Choosing the rows, and sorting them into segments.

use std::collections::HashMap;

use tables::{Column, Table};

use super::error::{ReadError, listed, quoted};

/// The rows that pass every filter, in order. There is at least one.
pub(super) fn kept(table: &Table, filters: &[(String, String)]) -> Result<Vec<usize>, ReadError> {
    let mut rows: Vec<usize> = (0..table.row_count()).collect();
    for (index, (name, value)) in filters.iter().enumerate() {
        let levels = table.column(name)?.levels();
        let is_wanted = matching(levels.names(), value.trim());
        let code = |row: usize| levels.codes()[row] as usize;
        if !rows.iter().any(|&row| is_wanted[code(row)]) {
            let mut is_seen = vec![false; levels.names().len()];
            let present = rows
                .iter()
                .map(|&row| code(row))
                .filter(|&code| !std::mem::replace(&mut is_seen[code], true));
            let problem = format!(
                "--where {} matches no row{}; the values there are {}",
                quoted(&format!("{name}={value}")),
                if index > 0 { " that the earlier --where kept" } else { "" },
                listed(present.map(|code| &*levels.names()[code])),
            );
            return Err(ReadError::new(table.name(), problem));
        }
        rows.retain(|&row| is_wanted[code(row)]);
    }
    Ok(rows)
}

/// Which names are `value` itself or, if none is, the same but for letter case or the spelling of a number.
fn matching(names: &[String], value: &str) -> Vec<bool> {
    if names.iter().any(|name| name == value) {
        return names.iter().map(|name| name == value).collect();
    }
    // Longer codes may differ in digits that an `f64` does not hold.
    let number = |text: &str| text.parse::<f64>().ok().filter(|number| number.abs() < 1e15);
    let (lower, wanted) = (value.to_lowercase(), number(value));
    names
        .iter()
        .map(|name| name.to_lowercase() == lower || (wanted.is_some() && number(name) == wanted))
        .collect()
}

/// The rows of each combination of the key columns, in order of first appearance. None is empty.
pub(super) fn grouped(rows: &[usize], keys: &[Column<'_>]) -> Vec<Vec<usize>> {
    let (mut groups, mut count) = (vec![0; rows.len()], 1);
    for column in keys {
        let levels = column.levels();
        let (mut known, mut previous) = (HashMap::new(), None);
        for (group, &row) in groups.iter_mut().zip(rows) {
            let (pair, next) = ((*group, levels.codes()[row]), known.len());
            // Rows of one segment mostly come in a run, which needs no hashing.
            *group = match previous {
                Some((seen, refined)) if seen == pair => refined,
                _ => *known.entry(pair).or_insert(next),
            };
            previous = Some((pair, *group));
        }
        count = known.len();
    }
    let mut sizes = vec![0; count];
    groups.iter().for_each(|&group| sizes[group] += 1);
    let mut members: Vec<Vec<usize>> = sizes.into_iter().map(Vec::with_capacity).collect();
    groups.iter().zip(rows).for_each(|(&group, &row)| members[group].push(row));
    members
}
