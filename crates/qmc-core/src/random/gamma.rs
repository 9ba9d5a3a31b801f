//! Gamma variables, many at a time.

use super::WideStream;
use crate::{normal, simd};

const BLOCK: usize = 256;

impl WideStream {
    /// Replaces each shape by a gamma variable of that shape and scale 1. A value that is not a positive finite number
    /// stays as it is.
    ///
    /// This is Marsaglia and Tsang's rejection method, which is exact: with d = shape − ⅓ and Z normal, it accepts
    /// d·v, v = (1 + Z/√(9d))³, with probability exp(Z²/2 + d·(1 − v + ln v)). A shape below 1 is raised by 1, and the
    /// draw multiplied by U^(1/shape).
    pub fn gamma_in_place(&mut self, shapes: &mut [f64]) {
        let (mut places, mut packed, mut draws) = ([0u8; BLOCK], [1.0; BLOCK], [0.0; BLOCK]);
        for block in shapes.chunks_mut(BLOCK) {
            let mut open = 0;
            for (place, &shape) in block.iter().enumerate() {
                (places[open % BLOCK], packed[open % BLOCK]) = (place as u8, shape);
                open += usize::from(shape > 0.0 && shape < f64::INFINITY);
            }
            while open > 0 {
                let padded = open.next_multiple_of(simd::LANES);
                self.attempt(&packed[..padded], &mut draws[..padded]);
                for at in 0..std::mem::take(&mut open) {
                    block[usize::from(places[at])] = draws[at];
                    (places[open], packed[open]) = (places[at], packed[at]);
                    open += usize::from(draws[at] < 0.0);
                }
            }
        }
    }

    /// Writes a draw for each shape, or −1 where it is rejected.
    fn attempt(&mut self, shapes: &[f64], draws: &mut [f64]) {
        let uniforms = &mut [0.0; BLOCK][..draws.len()];
        self.fill_uniform(draws);
        normal::quantile_in_place(draws);
        self.fill_uniform(uniforms);
        simd::dispatch(
            #[inline(always)]
            || {
                for ((draw, &shape), &uniform) in draws.iter_mut().zip(shapes).zip(&*uniforms) {
                    let d = if shape < 1.0 { shape + 2.0 / 3.0 } else { shape - 1.0 / 3.0 };
                    let (square, root) = (*draw * *draw, 1.0 + *draw / (3.0 * d.sqrt()));
                    let v = root * root * root;
                    // The squeeze accepts nothing more, but spares a huge shape the rounding of the exact test.
                    let is_accepted = (uniform < 1.0 - 0.0331 * square * square)
                        | (simd::ln(uniform) < 0.5 * square + d * (1.0 - v + simd::ln(v)));
                    *draw = if (v > 0.0) & is_accepted { d * v } else { -1.0 };
                }
            },
        );
        if shapes.iter().any(|&shape| shape < 1.0) {
            self.fill_uniform(uniforms);
            simd::dispatch(
                #[inline(always)]
                || {
                    for ((draw, &shape), &uniform) in draws.iter_mut().zip(shapes).zip(&*uniforms) {
                        let lowered = *draw * simd::exp(simd::ln(uniform) / shape);
                        *draw = if (shape < 1.0) & (*draw > 0.0) { lowered } else { *draw };
                    }
                },
            );
        }
    }
}
