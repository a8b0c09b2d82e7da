//! The present values of a group, as the sweeps hold them.

use lp_base::diagnostic::Result;
use lp_runtime::{Equations, Estimate, Presents, ROUNDING, Unknown};
use lp_scalar::{Domain, Wide};

/// A solution this near to the sweeps is the one that they approach.
pub(super) const NEAR: f64 = 1e-6;

/// The present values of a group as doubles, side by side.
pub(super) struct Values {
    pub(super) first_call: usize,
    pub(super) starts: Vec<usize>,
    pub(super) values: Vec<f64>,
    /// What the latest sweep added to each.
    pub(super) steps: Vec<f64>,
}

impl Values {
    pub(super) fn of(
        group: &[&mut Equations],
        first_call: usize,
        presents: &Presents,
        domain: &Domain,
    ) -> Self {
        let (mut starts, mut values) =
            (Vec::with_capacity(group.len()), Vec::with_capacity(group.len()));
        for (call, own) in group.iter().zip(&presents[first_call..]) {
            starts.push(values.len());
            let present = |outcome| own.get(outcome).map_or(0.0, |present| double(present, domain));
            values.extend((0..call.outputs.len()).map(present));
        }
        Self { first_call, starts, values, steps: Vec::new() }
    }

    #[inline(always)]
    pub(super) fn position(&self, Unknown { call, outcome }: Unknown) -> Option<usize> {
        let start = self.starts.get((call as usize).wrapping_sub(self.first_call))?;
        Some(start + outcome as usize).filter(|&at| at < self.values.len())
    }

    /// Each has the error of a few roundings, by which sides may be level.
    pub(super) fn write(&self, presents: &mut Presents, domain: &Domain) -> Result<()> {
        let ends = self.starts.iter().skip(1).copied().chain([self.values.len()]);
        for ((own, &start), end) in
            presents[self.first_call..].iter_mut().zip(&self.starts).zip(ends)
        {
            own.clear();
            for &value in &self.values[start..end] {
                own.push(Estimate {
                    weight: domain.real(value)?,
                    error: Wide::from(value.abs() * 16.0 * ROUNDING),
                });
            }
        }
        Ok(())
    }

    pub(super) fn is_at_rest(&self) -> bool {
        let rests = |(step, value): (&f64, &f64)| step.abs() <= 8.0 * ROUNDING * value.abs();
        !self.steps.is_empty() && self.steps.iter().zip(&self.values).all(rests)
    }

    pub(super) fn is_near(&self, other: &Self) -> bool {
        self.values
            .iter()
            .zip(&other.values)
            .all(|(a, b)| (a - b).abs() <= NEAR * a.abs().max(NEAR))
    }

    /// Whether some value only keeps what it once had, as `v = v` does. The solution has zero there, and the sweeps
    /// have whatever their order gave.
    pub(super) fn holds_on(&self, solved: &Self) -> bool {
        let scale = self.values.iter().fold(0.0, |scale, value| value.abs().max(scale));
        let is_kept = |at: usize| self.steps[at] == 0.0 && self.values[at].abs() > NEAR * scale;
        (0..self.values.len()).any(|at| solved.values[at] == 0.0 && is_kept(at))
    }

    /// Takes the latest steps so many times more, and tells whether the values are still numbers.
    pub(super) fn leap(&mut self, stride: f64) -> bool {
        self.values.iter_mut().zip(&self.steps).for_each(|(value, step)| *value += stride * step);
        self.values.iter().all(|value| value.abs() < 1e300)
    }
}

pub(super) fn double(estimate: &Estimate, domain: &Domain) -> f64 {
    match domain.parts(&estimate.weight) {
        Some([re, _]) => re.to_f64(),
        None => domain.mass(&estimate.weight).map_or(f64::NAN, |mass| mass.to_f64()),
    }
}
