use qmc_core::{check, normal};

use crate::{Error, Gaussian, Period, Valuation};

/// The terms on which capital is held: how much the regulator demands, and what the investor expects for it.
///
/// Let Y be next year's payment plus the value of what will then remain, and R its value at risk. An investor
/// who adds capital C receives max(R − Y, 0) a year later, walking away from any shortfall, and expects the
/// return η. So C = E max(R − Y, 0)/(1 + η), and the liability is worth V = R − C. The step is repeated from
/// the last year back to today.
///
/// The default is Solvency II's calibration: level 0.995 and η = 0.06.
#[derive(Debug, Clone, PartialEq)]
pub struct CostOfCapital {
    level: f64,
    rate: f64,
}

impl Default for CostOfCapital {
    fn default() -> Self {
        Self { level: 0.995, rate: 0.06 }
    }
}

impl CostOfCapital {
    /// Assets are held to the one-year value at risk at `level`, and capital earns `cost_of_capital` a year.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless 0.5 < `level` < 1 and `cost_of_capital` is finite and not negative.
    pub fn new(level: f64, cost_of_capital: f64) -> Result<Self, Error> {
        Ok(Self {
            level: check::between("level", level, 0.5, 1.0)?,
            rate: check::at_least("cost_of_capital", cost_of_capital, 0.0)?,
        })
    }

    /// Values a Gaussian cash flow, in closed form.
    ///
    /// With z the normal quantile at the level, a standard normal risk ε needs the capital
    /// c = E max(z − ε, 0)/(1 + η) and has the margin φ = z − c, which is 0.1443105 by default. Then
    ///
    /// ```text
    /// value = Σ E Xₜ + φ·Σ σₜ        capital during year t = c·σₜ
    /// ```
    ///
    /// The investor's right to walk away is worth something, so a low level or rate makes the margin negative.
    ///
    /// # Errors
    /// [`Error::Overflow`] if the sums leave the range of `f64`.
    pub fn value(&self, cash_flow: &Gaussian) -> Result<Valuation, Error> {
        let requirement = normal::quantile(self.level);
        let unit_capital = normal::stop_loss(-requirement) / (1.0 + self.rate);
        let (mut best_estimate, mut margin) = (0.0, 0.0);
        let mut periods = Vec::with_capacity(cash_flow.payments.len());
        for (&payment, &error) in cash_flow.payments.iter().zip(&cash_flow.errors).rev() {
            best_estimate += payment;
            margin += (requirement - unit_capital) * error;
            let capital = unit_capital * error;
            if !(best_estimate + margin + capital).is_finite() {
                return Err(Error::Overflow);
            }
            periods.push(Period { payment, best_estimate, margin, capital });
        }
        periods.reverse();
        Ok(Valuation { periods })
    }
}
