/// A least-squares line through the logarithms of positive values.
#[derive(Debug, Clone, Copy)]
pub(super) struct LogLine {
    mean_x: f64,
    mean_log: f64,
    pub(super) slope: f64,
}

impl LogLine {
    /// Fits ln y on x through the points with y > 0. There must be two of them.
    pub(super) fn fit(points: impl Iterator<Item = (f64, f64)>) -> Option<Self> {
        let points: Vec<_> = points.filter(|&(_, y)| y > 0.0).map(|(x, y)| (x, y.ln())).collect();
        let [(_, first_log), _, ..] = points[..] else { return None };
        let count = points.len() as f64;
        let mean_x = points.iter().map(|(x, _)| x).sum::<f64>() / count;
        let mean_log = points.iter().map(|(_, log)| log).sum::<f64>() / count;
        // Measured from the first value, equal values give a slope of exactly 0.
        let covariance: f64 = points.iter().map(|(x, log)| (x - mean_x) * (log - first_log)).sum();
        let variance: f64 = points.iter().map(|(x, _)| (x - mean_x) * (x - mean_x)).sum();
        Some(Self { mean_x, mean_log, slope: covariance / variance })
    }

    /// Fits ln y on the step's number, from 1.
    pub(super) fn by_step(values: impl Iterator<Item = f64>) -> Option<Self> {
        Self::fit(values.enumerate().map(|(index, value)| (index as f64 + 1.0, value)))
    }

    /// The fitted y at x.
    pub(super) fn at(&self, x: f64) -> f64 {
        (self.mean_log + self.slope * (x - self.mean_x)).exp()
    }

    /// The x at which the fit is y.
    pub(super) fn solve(&self, y: f64) -> f64 {
        self.mean_x + (y.ln() - self.mean_log) / self.slope
    }
}
