//! Guards in the domain's own arithmetic, where doubles cannot tell whether they hold.

use lp_base::diagnostic::Result;
use lp_runtime::{Equations, Guard, Presents};
use lp_scalar::Domain;

/// Whether a call that has run again should keep its old equations: their guards are only level, and the new ones give
/// the same. A change there might be to an action that never ends, such as staying in place, which ties with the best.
pub(crate) fn keeps_to_tie(
    old: &mut Equations,
    new: &mut Equations,
    presents: &Presents,
    domain: &Domain,
) -> Result<bool> {
    let broken = broken_guards(old, presents, domain)?;
    let mut is_same = broken.iter().all(|&(_, is_level)| is_level);
    for (a, b) in old.outputs.clone().into_iter().zip(new.outputs.clone()) {
        is_same = is_same
            && old.value(a, presents, domain)?.is_near(&new.value(b, presents, domain)?, domain);
    }
    [&mut *old, new].into_iter().for_each(Equations::forget_values);
    broken.into_iter().for_each(|(guard, _)| old.guards[guard].is_tie |= is_same);
    Ok(is_same)
}

/// The position of each guard that does not hold at the present values, and whether its sides are level.
pub(super) fn broken_guards(
    call: &mut Equations,
    presents: &Presents,
    domain: &Domain,
) -> Result<Vec<(usize, bool)>> {
    let mut broken = Vec::new();
    for (position, Guard { sides: [a, b], order, .. }) in
        call.guards.clone().into_iter().enumerate()
    {
        let (a, b) = (call.value(a, presents, domain)?, call.value(b, presents, domain)?);
        if domain.compare(&a.weight, &b.weight) != order {
            broken.push((position, a.is_near(&b, domain)));
            // What follows a broken guard may have no value, as a division that it guarded.
            if !a.is_near(&b, domain) {
                break;
            }
        }
    }
    call.forget_values();
    Ok(broken)
}
