//! The method done again by its definition, slowly: every candidate's rows are listed, and their deviances summed.

use approx::assert_relative_eq;
use proptest::prelude::*;
use qmc_core::normal;
use trees::{Cart, Loss, Pruning, Rule, Side};

use crate::support::{Table, cases};

const TIE: f64 = 1e-9;

struct Direct<'a> {
    table: &'a Table,
    min_leaf: usize,
    max_depth: usize,
    /// Infinite for no pruning.
    tolerance: f64,
}

#[derive(Clone)]
struct Candidate {
    feature: usize,
    sides: [Vec<usize>; 2],
    gain: f64,
    tail: f64,
}

#[derive(Clone)]
struct Node {
    rows: Vec<usize>,
    /// The winner, its p-value and the two children.
    split: Option<(Candidate, f64, Vec<Node>)>,
}

impl Direct<'_> {
    fn sum(&self, rows: &[usize], term: impl Fn(f64, f64) -> f64) -> f64 {
        rows.iter().map(|&row| term(self.table.targets[row], self.table.weight(row))).sum()
    }

    fn is_poisson(&self) -> bool {
        self.table.loss == Loss::Poisson
    }

    fn value(&self, rows: &[usize]) -> f64 {
        self.sum(rows, |y, w| if self.is_poisson() { y } else { w * y }) / self.sum(rows, |_, w| w)
    }

    fn deviance(&self, rows: &[usize]) -> f64 {
        let m = self.value(rows);
        match self.is_poisson() {
            true => {
                self.sum(rows, |y, w| 2.0 * (if y > 0.0 { y * (y / (w * m)).ln() } else { 0.0 } - y + w * m))
            }
            false => self.sum(rows, |y, w| w * (y - m).powi(2)),
        }
    }

    fn dispersion(&self, rows: &[usize]) -> f64 {
        let m = self.value(rows);
        match self.is_poisson() {
            true => (self.sum(rows, |y, w| (y - w * m).powi(2)) / self.sum(rows, |y, _| y)).max(1.0),
            false => self.sum(rows, |y, w| (w * (y - m)).powi(2)) / self.sum(rows, |_, w| w),
        }
    }

    /// A feature's allowed candidates, in order.
    fn candidates(&self, rows: &[usize], feature: usize) -> Vec<Candidate> {
        let column = &self.table.columns[feature];
        let x = |row: usize| if column.values[row].is_nan() { f64::INFINITY } else { column.values[row] };
        let mut distinct: Vec<f64> = rows.iter().map(|&row| x(row)).collect();
        distinct.sort_by(f64::total_cmp);
        distinct.dedup();
        let has_missing = distinct.contains(&f64::INFINITY);
        let part = |is_left: &dyn Fn(f64) -> bool| -> [Vec<usize>; 2] {
            [true, false].map(|side| rows.iter().copied().filter(|&row| is_left(x(row)) == side).collect())
        };
        let mut partitions = Vec::new();
        if column.is_factor {
            let mut levels: Vec<_> =
                distinct.iter().map(|&level| (self.value(&part(&|x| x == level)[0]), level)).collect();
            levels.sort_by(|a, b| a.0.total_cmp(&b.0));
            let least = (TIE * (levels[levels.len() - 1].0 - levels[0].0)).max(1e-14);
            for cut in (1..levels.len()).filter(|&cut| levels[cut].0 - levels[cut - 1].0 > least) {
                partitions.push(part(&|x| levels[..cut].iter().any(|level| level.1 == x)));
            }
        } else {
            for pair in distinct.windows(2) {
                if has_missing && pair[1].is_finite() {
                    partitions.push(part(&|x| x <= pair[0] || x.is_infinite()));
                }
                partitions.push(part(&|x| x <= pair[0]));
            }
        }
        let is_allowed =
            |side: &Vec<usize>| side.len() >= self.min_leaf && (!self.is_poisson() || self.value(side) > 0.0);
        partitions.retain(|sides| sides.iter().all(is_allowed));

        let (n, k, count) = (rows.len() as f64, distinct.len(), partitions.len() as f64);
        let (deviance, dispersion) = (self.deviance(rows), self.dispersion(rows));
        let candidate = |sides: [Vec<usize>; 2]| {
            let gain = (deviance - self.deviance(&sides[0]) - self.deviance(&sides[1])).max(0.0);
            let u = gain / dispersion;
            let c = chi_squared(1, u);
            let z = u.sqrt() - (n.ln().ln().ln() + 2_f64.ln()) / (2.0 * n.ln().ln()).sqrt();
            let p_n = -(2.0 * (n / 2.0).ln() * (-normal::cdf(-z)).ln_1p()).exp_m1();
            let tail = match (column.is_factor, k) {
                (true, ..=50) => chi_squared(k - 1, u).min((2_f64.powi(k as i32 - 1) - 1.0) * c),
                (true, _) => chi_squared(k - 1, u),
                _ if n < 20.0 => count * c,
                _ if has_missing => (2.0 * p_n).min(count * c),
                _ if k < rows.len() => p_n.min(count * c),
                _ => p_n,
            };
            Candidate { feature, sides, gain, tail: tail.min(1.0) }
        };
        partitions.into_iter().map(candidate).collect()
    }

    fn grow(&self, rows: Vec<usize>, depth: usize) -> Node {
        let first = self.table.targets[rows[0]];
        if depth == self.max_depth
            || (!self.is_poisson() && rows.iter().all(|&row| self.table.targets[row] == first))
        {
            return Node { rows, split: None };
        }
        let all = (0..self.table.columns.len()).map(|feature| self.candidates(&rows, feature));
        let all: Vec<_> = all.filter(|candidates| !candidates.is_empty()).collect();
        let features = all.len() as f64;
        let is_factor = |candidate: &Candidate| self.table.columns[candidate.feature].is_factor;
        let (factors, numeric): (Vec<_>, Vec<_>) =
            all.into_iter().partition(|candidates| is_factor(&candidates[0]));
        let finalists = factors.into_iter().chain([numeric.concat()]);
        let mut finalists: Vec<_> =
            finalists.filter_map(|group| greatest(group, |one| one.gain).next()).collect();
        let scale = if self.is_poisson() { self.sum(&rows, |y, _| y) } else { self.deviance(&rows) };
        finalists.retain(|one| {
            one.gain > 1e-12 * scale && !(is_factor(one) && features * one.tail > self.tolerance)
        });
        let likeliest = greatest(finalists, |one| -one.tail).collect();
        let split = greatest(likeliest, |one| one.gain).min_by_key(|one| one.feature).map(|winner| {
            let children = winner.sides.iter().map(|side| self.grow(side.clone(), depth + 1)).collect();
            let p_value = (features * winner.tail).min(1.0);
            (winner, p_value, children)
        });
        Node { rows, split }
    }
}

/// Those that tie with the greatest.
fn greatest(candidates: Vec<Candidate>, key: fn(&Candidate) -> f64) -> impl Iterator<Item = Candidate> {
    let best = candidates.iter().map(key).fold(f64::MIN, f64::max);
    candidates.into_iter().filter(move |candidate| key(candidate) >= best - TIE * best.abs())
}

/// By the recurrence in the degrees.
fn chi_squared(degrees: usize, u: f64) -> f64 {
    let (mut tail, mut term) = match degrees % 2 {
        1 => (2.0 * normal::cdf(-u.sqrt()), 2.0 * u.sqrt() * normal::density(u.sqrt())),
        _ => (0.0, (-u / 2.0).exp()),
    };
    for below in (degrees % 2..degrees).step_by(2) {
        tail += term;
        term *= u / (below + 2) as f64;
    }
    tail
}

impl Node {
    fn preorder(&self) -> Vec<&Self> {
        let below = self.split.iter().flat_map(|split| &split.2).flat_map(Self::preorder);
        [self].into_iter().chain(below).collect()
    }

    fn link(&self) -> Option<f64> {
        let gains: Vec<_> =
            self.preorder().iter().filter_map(|node| Some(node.split.as_ref()?.0.gain)).collect();
        self.split.as_ref().map(|_| gains.iter().sum::<f64>() / gains.len() as f64)
    }

    fn cut(&mut self, link: f64) {
        if self.link().is_some_and(|own| own * (1.0 - TIE) <= link) {
            self.split = None;
        }
        self.split.iter_mut().flat_map(|split| &mut split.2).for_each(|child| child.cut(link));
    }

    fn p_value_sum(&self) -> f64 {
        self.preorder().iter().filter_map(|node| Some(node.split.as_ref()?.1)).sum()
    }

    /// The trees from the root alone to this one, each with the link that gave it.
    fn path(mut self) -> Vec<(Self, f64)> {
        let mut path = vec![(self.clone(), 0.0)];
        while let Some(link) = self.preorder().iter().filter_map(|node| node.link()).reduce(f64::min) {
            self.cut(link);
            path.insert(0, (self.clone(), link));
        }
        path
    }
}

fn compare(direct: &Direct<'_>) {
    let table = direct.table;
    let cart = Cart::default().with_min_leaf(direct.min_leaf).with_max_depth(direct.max_depth);
    let cart = if direct.tolerance < 1.0 {
        cart.with_tolerance(direct.tolerance)
    } else {
        cart.with_pruning(Pruning::None)
    };
    let data = table.dataset();
    let fit = cart.fit(&data).unwrap();

    let rows: Vec<_> = (0..table.targets.len()).filter(|&row| table.weight(row) > 0.0).collect();
    let weight = direct.sum(&rows, |_, w| w);
    let path = direct.grow(rows, 0).path();
    let accepted = path.iter().take_while(|(tree, _)| tree.p_value_sum() <= direct.tolerance).count();
    assert_eq!(fit.path().len(), path.len().min(accepted + 1));
    for (step, (tree, link)) in fit.path().iter().zip(&path) {
        assert_eq!(2 * step.leaf_count() - 1, tree.preorder().len());
        assert_relative_eq!(step.alpha(), link / weight, max_relative = 1e-7, epsilon = 1e-13);
        assert_relative_eq!(step.p_value_sum(), tree.p_value_sum(), max_relative = 1e-7, epsilon = 1e-240);
    }

    let (nodes, predictions) =
        (path[accepted - 1].0.preorder(), fit.tree().predict(data.features()).unwrap());
    assert_eq!(fit.tree().nodes().len(), nodes.len());
    let mut deviance = 0.0;
    for (position, (ours, node)) in fit.tree().nodes().iter().zip(nodes).enumerate() {
        assert_eq!(ours.row_count(), node.rows.len());
        assert_relative_eq!(ours.value(), direct.value(&node.rows), max_relative = 1e-12, epsilon = 1e-13);
        if let (Some(split), Some((winner, p_value, _))) = (ours.split(), &node.split) {
            assert_eq!((split.feature(), split.child(Side::Left)), (winner.feature, position + 1));
            assert_eq!(matches!(split.rule(), Rule::Levels { .. }), table.columns[winner.feature].is_factor);
            assert_relative_eq!(split.p_value(), p_value, max_relative = 1e-7, epsilon = 1e-240);
        } else {
            assert!(node.rows.iter().all(|&row| predictions.leaves().unwrap()[row] == position));
            deviance += direct.deviance(&node.rows);
        }
    }
    assert_relative_eq!(fit.train_error(), deviance / weight, max_relative = 1e-9, epsilon = 1e-13);
}

proptest! {
    #![proptest_config(cases(400))]

    #[test]
    fn small_trees_match_the_definition(
        seed: u64,
        rows in 1_usize..150,
        min_leaf in prop::sample::select(vec![1, 2, 5, 20]),
        tolerance in prop::sample::select(vec![0.05, 0.9, f64::INFINITY]),
    ) {
        compare(&Direct { table: &Table::random(seed, rows), min_leaf, max_depth: 30, tolerance });
    }
}

#[test]
fn no_block_that_is_passed_over_held_a_better_cut() {
    for seed in 0..16 {
        compare(&Direct {
            table: &Table::random(seed, 1300),
            min_leaf: 7,
            max_depth: 2,
            tolerance: f64::INFINITY,
        });
    }
}
