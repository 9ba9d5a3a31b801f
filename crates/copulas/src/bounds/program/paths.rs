//! The assignment problem, by shortest augmenting paths.

use super::assignment::Solution;

/// A row for some of the columns, and a price for each. A matched row finds no column cheaper than its own.
struct Matching {
    row_of: Vec<Option<usize>>,
    prices: Vec<f64>,
}

pub(super) fn solve(costs: &[f64], size: usize) -> Solution {
    let matching = Matching::complete(costs, size);
    let certificate =
        matching.prices.iter().copied().chain(matching.row_prices(costs)).sum::<f64>() / size as f64;
    let matched = matching.row_of.iter().flatten().enumerate();
    Solution {
        masses: matched.map(|(column, row)| (row * size + column, 1.0 / size as f64)).collect(),
        certificate,
    }
}

impl Matching {
    /// Starts from the prices that every second row and column give, which keeps the paths short if the costs are smooth.
    fn complete(costs: &[f64], size: usize) -> Self {
        let mut prices = vec![0.0; size];
        if size > 32 {
            let rows = || costs.chunks_exact(size).step_by(2);
            let coarse: Vec<f64> = rows().flat_map(|row| row.iter().step_by(2).copied()).collect();
            prices.fill(f64::INFINITY);
            for (row, paid) in rows().zip(Self::complete(&coarse, size.div_ceil(2)).row_prices(&coarse)) {
                prices.iter_mut().zip(row).for_each(|(price, cost)| *price = price.min(cost - paid));
            }
        }
        let mut matching = Self { row_of: vec![None; size], prices };
        // Spreading the rows out leaves a free column near each of them for longest.
        let mut rows: Vec<usize> = (0..size).collect();
        rows.sort_unstable_by_key(|row| row.reverse_bits());
        rows.into_iter().for_each(|row| matching.add(row, costs));
        matching
    }

    /// The least that each row can pay, net of the columns' prices.
    fn row_prices(&self, costs: &[f64]) -> impl Iterator<Item = f64> {
        let least = |row: &[f64]| {
            row.iter().zip(&self.prices).map(|(c, price)| c - price).fold(f64::INFINITY, f64::min)
        };
        costs.chunks_exact(self.prices.len()).map(least)
    }

    /// Matches one more row, by Dijkstra's search for the nearest free column.
    fn add(&mut self, new_row: usize, costs: &[f64]) {
        let size = self.prices.len();
        let (mut distances, mut came_from) = (vec![f64::INFINITY; size], vec![None; size]);
        let (mut open, mut reached): (Vec<usize>, _) = ((0..size).collect(), Vec::new());
        let (mut row, mut last, mut offset) = (new_row, None, 0.0);
        let (mut column, length) = loop {
            let (mut nearest, mut least) = (0, f64::INFINITY);
            for (place, &column) in open.iter().enumerate() {
                let distance = offset + costs[row * size + column] - self.prices[column];
                if distance < distances[column] {
                    (distances[column], came_from[column]) = (distance, last);
                }
                if distances[column] < least || distances[column] == least && self.row_of[column].is_none() {
                    (nearest, least) = (place, distances[column]);
                }
            }
            let column = open.swap_remove(nearest);
            let Some(holder) = self.row_of[column] else { break (column, least) };
            reached.push(column);
            (row, last) = (holder, Some(column));
            offset = least - (costs[row * size + column] - self.prices[column]);
        };
        reached.into_iter().for_each(|column| self.prices[column] += distances[column] - length);
        while let Some(earlier) = came_from[column] {
            self.row_of[column] = self.row_of[earlier];
            column = earlier;
        }
        self.row_of[column] = Some(new_row);
    }
}
