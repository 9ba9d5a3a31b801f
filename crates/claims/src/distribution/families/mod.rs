//! The built-in laws. Their parameters were checked by the constructors.

mod beta;
mod discrete;
mod exponential;
mod gamma;
mod layer;
mod lognormal;
mod mixture;
mod normal;
mod pareto;
mod scaled;
mod uniform;
mod weibull;

pub(super) use {
    beta::Beta, discrete::Discrete, exponential::Exponential, gamma::Gamma, layer::Layer,
    lognormal::Lognormal, mixture::Mixture, normal::Normal, pareto::Pareto, scaled::Scaled, uniform::Uniform,
    weibull::Weibull,
};
