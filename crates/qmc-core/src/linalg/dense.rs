use std::fmt;

use ndarray::{Array1, Array2, ArrayRef1, ArrayRef2, ArrayView1};

use super::checked::{Checked, Factored};
use super::{backend, check_finite, check_shape, check_square, unit_scale};
use crate::Error;

/// The factors PA = LU of a real square matrix, by partial pivoting, for solving Ax = b.
///
/// The [module](super) has an example, and says which systems count as singular.
pub struct Lu {
    system: Real,
    checked: Checked,
}

impl Lu {
    /// Factors the matrix, in about ⅔n³ operations.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless it is square and finite with 1 to 16,384 rows, and [`Error::Singular`].
    pub fn new(matrix: &ArrayRef2<f64>) -> Result<Self, Error> {
        check_square(matrix)?;
        let ([matrix], scales, norm) = scale_rows([matrix]);
        let system = Real { factors: backend::RealLu::new(&matrix)?, matrix };
        Ok(Self { checked: Checked::new(&system, scales, norm)?, system })
    }

    /// The x for which Ax = `right`.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless `right` has a finite entry for each row, [`Error::NotFinite`] if x overflows, and
    /// [`Error::NotConverged`] if its residual stays large.
    pub fn solve(&self, right: &ArrayRef1<f64>) -> Result<Array1<f64>, Error> {
        check_shape("right", right.shape(), &[self.checked.size()])?;
        check_finite("right", right)?;
        self.checked.solve(&self.system, right.to_vec()).map(Array1::from)
    }

    /// The estimated condition number. Rounding moves a solution by about this·2⁻⁵²·max|x|.
    pub fn condition(&self) -> f64 {
        self.checked.condition
    }
}

/// The factors of a complex square matrix, as [`Lu`] holds those of a real one.
///
/// ```
/// use {ndarray::array, qmc_core::linalg::ComplexLu};
///
/// // (1 + i)·x = 2
/// let [real, imaginary] = ComplexLu::new([&array![[1.0]], &array![[1.0]]])?.solve([&array![2.0], &array![0.0]])?;
/// assert!((real[0] - 1.0).hypot(imaginary[0] + 1.0) < 1e-15);
/// # Ok::<(), qmc_core::Error>(())
/// ```
pub struct ComplexLu {
    system: Complex,
    checked: Checked,
}

impl ComplexLu {
    /// Factors the matrix with these real and imaginary parts.
    ///
    /// # Errors
    /// As [`Lu::new`], and [`Error::Parameter`] if the parts differ in shape.
    pub fn new(matrix: [&ArrayRef2<f64>; 2]) -> Result<Self, Error> {
        check_shape("matrix", matrix[1].shape(), &[check_square(matrix[0])?; 2])?;
        check_finite("matrix", matrix[1])?;
        let (parts, scales, norm) = scale_rows(matrix);
        let system = Complex { factors: backend::ComplexLu::new(&parts)?, parts };
        Ok(Self { checked: Checked::new(&system, scales.repeat(2), norm)?, system })
    }

    /// The real and imaginary parts of the x for which Ax = `right`.
    ///
    /// # Errors
    /// As [`Lu::solve`].
    pub fn solve(&self, right: [&ArrayRef1<f64>; 2]) -> Result<[Array1<f64>; 2], Error> {
        let order = self.checked.size() / 2;
        for part in right {
            check_shape("right", part.shape(), &[order])?;
            check_finite("right", part)?;
        }
        let mut real =
            self.checked.solve(&self.system, right[0].iter().chain(right[1]).copied().collect())?;
        let imaginary = real.split_off(order);
        Ok([real.into(), imaginary.into()])
    }

    /// The estimated condition number. Rounding moves a solution by about this·2⁻⁵²·max|x|.
    pub fn condition(&self) -> f64 {
        self.checked.condition
    }
}

impl fmt::Debug for Lu {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Lu").field("condition", &self.condition()).finish_non_exhaustive()
    }
}

impl fmt::Debug for ComplexLu {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("ComplexLu").field("condition", &self.condition()).finish_non_exhaustive()
    }
}

struct Real {
    matrix: Array2<f64>,
    factors: backend::RealLu,
}

impl Factored for Real {
    fn solve(&self, values: &mut [f64], transposed: bool) {
        self.factors.solve(values, transposed);
    }

    fn subtract_product(&self, x: &[f64], values: &mut [f64]) {
        add_product(-1.0, &self.matrix, x, values);
    }
}

/// Acts as a real matrix of twice the order, on the real parts followed by the imaginary ones. The transpose of that
/// is the complex matrix's adjoint.
struct Complex {
    parts: [Array2<f64>; 2],
    factors: backend::ComplexLu,
}

impl Factored for Complex {
    fn solve(&self, values: &mut [f64], transposed: bool) {
        let (real, imaginary) = values.split_at_mut(values.len() / 2);
        self.factors.solve(real, imaginary, transposed);
    }

    fn subtract_product(&self, x: &[f64], values: &mut [f64]) {
        let ((u, v), (real, imaginary)) = (x.split_at(x.len() / 2), values.split_at_mut(x.len() / 2));
        add_product(-1.0, &self.parts[0], u, real);
        add_product(1.0, &self.parts[1], v, real);
        add_product(-1.0, &self.parts[0], v, imaginary);
        add_product(-1.0, &self.parts[1], u, imaginary);
    }
}

fn add_product(sign: f64, matrix: &Array2<f64>, x: &[f64], sums: &mut [f64]) {
    for (sum, row) in sums.iter_mut().zip(matrix.rows()) {
        *sum += sign * row.dot(&ArrayView1::from(x));
    }
}

/// Row-major copies whose rows have their largest entry near 1, with the scale of each row and the matrix's norm.
fn scale_rows<const N: usize>(parts: [&ArrayRef2<f64>; N]) -> ([Array2<f64>; N], Vec<f64>, f64) {
    let mut parts = parts.map(|part| part.as_standard_layout().into_owned());
    let (mut scales, mut norm) = (Vec::new(), 0.0_f64);
    for row in 0..parts[0].nrows() {
        let largest =
            parts.iter().fold(0.0, |most, part| part.row(row).fold(most, |most, x| x.abs().max(most)));
        let (scale, mut sum) = (unit_scale(largest), 0.0);
        for part in &mut parts {
            part.row_mut(row).mapv_inplace(|x| x * scale);
            sum += part.row(row).fold(0.0, |sum, x| sum + x.abs());
        }
        scales.push(scale);
        norm = norm.max(sum);
    }
    (parts, scales, norm)
}
