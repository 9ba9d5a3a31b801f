//! Random tables with all that makes growing hard: ties, gaps, factors, weights and zero counts.

use proptest::test_runner::{Config, RngSeed};
use qmc_core::normal;
use qmc_core::random::{Stream, Streams};
use trees::{Dataset, Features, Loss};

pub(crate) fn cases(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(0), failure_persistence: None, ..Config::default() }
}

pub(crate) struct Random(Stream);

impl Random {
    pub(crate) fn new(seed: u64) -> Self {
        Self(Streams::new(seed).stream(0))
    }

    pub(crate) fn uniform(&mut self) -> f64 {
        self.0.uniform()
    }

    pub(crate) fn below(&mut self, limit: usize) -> usize {
        (self.uniform() * limit as f64) as usize
    }

    pub(crate) fn normal(&mut self) -> f64 {
        normal::quantile(self.uniform())
    }

    pub(crate) fn poisson(&mut self, mean: f64) -> f64 {
        let mut time = 0.0;
        let arrivals = std::iter::repeat_with(|| -self.uniform().ln());
        arrivals
            .take_while(|wait| {
                time += wait;
                time < mean
            })
            .count() as f64
    }

    pub(crate) fn column(&mut self, rows: usize, mut draw: impl FnMut(&mut Self) -> f64) -> Vec<f64> {
        (0..rows).map(|_| draw(self)).collect()
    }
}

/// A factor's levels are its numbers, written out.
#[derive(Debug, Clone)]
pub(crate) struct Column {
    pub(crate) values: Vec<f64>,
    pub(crate) is_factor: bool,
}

#[derive(Debug, Clone)]
pub(crate) struct Table {
    pub(crate) columns: Vec<Column>,
    pub(crate) targets: Vec<f64>,
    pub(crate) weights: Option<Vec<f64>>,
    pub(crate) loss: Loss,
}

impl Table {
    pub(crate) fn random(seed: u64, rows: usize) -> Self {
        let random = &mut Random::new(seed);
        let mut signal = vec![0.0; rows];
        let mut columns: Vec<Column> = Vec::new();
        for _ in 0..=random.below(5) {
            let (kind, gaps, effect) = (random.below(6), [0.0, 0.0, 0.2][random.below(3)], random.normal());
            let levels = [2, 5, 60][random.below(3)];
            let values = random.column(rows, |random| match kind {
                _ if random.uniform() < gaps => f64::NAN,
                0 | 1 => random.below(levels) as f64,
                2 => (3.0 * random.normal()).round() / 10.0,
                // Neighbouring numbers, and far ones, which leave a sort on leading bits much to do.
                3 if random.below(20) > 0 => 1.0 + f64::EPSILON * random.below(rows) as f64,
                _ => random.normal(),
            });
            let step = |value: f64| if value.is_nan() { 0.5 } else { (1.7 * value).sin().round() };
            signal.iter_mut().zip(&values).for_each(|(signal, &value)| *signal += 0.5 * effect * step(value));
            columns.push(Column { values, is_factor: kind == 0 });
        }
        if random.below(4) == 0 {
            columns.push(columns[0].clone());
        }
        let weight = |random: &mut Random| if random.below(30) == 0 { 0.0 } else { random.normal().exp() };
        let mut weights = (random.below(2) == 0).then(|| random.column(rows, weight));
        let (loss, is_whole) = ([Loss::Squared, Loss::Poisson][random.below(2)], random.below(2) == 0);
        let target = |(row, signal): (usize, &f64)| match loss {
            Loss::Poisson => {
                random.poisson(0.4 * signal.exp() * weights.as_ref().map_or(1.0, |all| all[row]))
            }
            _ if is_whole => (signal + random.normal()).round(),
            _ => signal + random.normal(),
        };
        let mut targets: Vec<_> = signal.iter().enumerate().map(target).collect();
        targets[0] += 1.0;
        weights.iter_mut().for_each(|weights| weights[0] = 1.0);
        Self { columns, targets, weights, loss }
    }

    pub(crate) fn shuffled(&self, seed: u64) -> Self {
        let (mut random, mut order) = (Random::new(seed), Vec::from_iter(0..self.targets.len()));
        (1..order.len()).for_each(|last| order.swap(last, random.below(last + 1)));
        let permuted = |values: &Vec<f64>| order.iter().map(|&row| values[row]).collect();
        let columns =
            self.columns.iter().map(|column| Column { values: permuted(&column.values), ..*column });
        let weights = self.weights.as_ref().map(permuted);
        Self { columns: columns.collect(), targets: permuted(&self.targets), weights, loss: self.loss }
    }

    pub(crate) fn weight(&self, row: usize) -> f64 {
        self.weights.as_ref().map_or(1.0, |weights| weights[row])
    }

    pub(crate) fn dataset(&self) -> Dataset<'_> {
        let mut features = Features::default();
        for (index, Column { values, is_factor }) in self.columns.iter().enumerate() {
            let level = |value: &f64| if value.is_nan() { String::new() } else { value.to_string() };
            features = match is_factor {
                true => features.with_categorical(format!("x{index}"), values.iter().map(level)),
                false => features.with_numeric(format!("x{index}"), values),
            };
        }
        let data = Dataset::new(features, "y", &self.targets).with_loss(self.loss);
        self.weights.iter().fold(data, |data, weights| data.with_weights("w", weights))
    }
}

/// One numeric feature `x`, and the target `y`.
pub(crate) fn simple<'a>(x: &'a [f64], y: &'a [f64]) -> Dataset<'a> {
    Dataset::new(Features::default().with_numeric("x", x), "y", y)
}

pub(crate) fn counting(rows: usize) -> Vec<f64> {
    (1..=rows).map(|row| row as f64).collect()
}

#[track_caller]
pub(crate) fn assert_refused<T: std::fmt::Debug>(result: Result<T, impl std::fmt::Display>, words: &[&str]) {
    let message = result.map_err(|error| error.to_string()).unwrap_err();
    assert!(words.iter().all(|word| message.contains(word)), "{words:?} are not all in: {message}");
}
