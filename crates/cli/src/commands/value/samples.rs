//! A sample file for each model, under the model's name.

use crate::commands::example::Sample;

macro_rules! sample {
    ($name:literal, $description:literal) => {
        Sample {
            name: $name,
            used_by: "value",
            description: $description,
            source: "Made up",
            contents: include_str!(concat!("../../../samples/value/", $name, ".toml")),
        }
    };
}

pub(in crate::commands) const SAMPLES: &[Sample] = &[
    sample!("life", "Term insurance on 2,000 lives"),
    sample!("gaussian", "Normal payments with early news"),
    sample!("market", "Payments hedged by an index"),
    sample!("autoregressive", "A run-off with skewed noise"),
    sample!("compound", "Claims paid after a delay"),
    sample!("negative-multinomial", "Counts of an unknown level"),
    sample!("compound-poisson", "Claims reviewed each quarter"),
    sample!("tree", "Scenarios for a lawsuit"),
    sample!("ar-garch", "Payments of changing volatility"),
];
