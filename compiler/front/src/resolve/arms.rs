//! The check that the arms of a flat `case` cover one type, each side once.

use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_bytecode::types::{Side, Sum, Types};
use rustc_hash::FxHashSet;

use super::Resolved;
use crate::syntax::tree::{Arm, ExprId};

/// How many missing arms a message names.
const MAX_LISTED: usize = 5;

pub(super) fn check(term: &Resolved, case: ExprId, arms: &[Arm], types: &Types) -> Result<()> {
    let fault = |arm: &Arm, message: String| {
        Err(term.text.error(DiagnosticKind::Pattern, arm.span, message))
    };
    if let Some(pair) = arms.windows(2).find(|pair| term.side(pair[0].pattern).is_none()) {
        return fault(&pair[1], "unreachable arm: the `_` before it takes all that is left".into());
    }
    let Some((sum, ..)) = term.side(arms[0].pattern) else { return Ok(()) };
    let mut covered = FxHashSet::default();
    for arm in arms {
        let Some((own, side, _)) = term.side(arm.pattern) else {
            if covered.len() == types.side_count(sum) as usize {
                return fault(arm, "unreachable arm: the arms before `_` leave nothing".into());
            }
            return Ok(());
        };
        let name = types.side_name(own, side);
        if own != sum {
            let own = type_name(types, own);
            let first = type_name(types, sum);
            let message =
                format!("`{name}` belongs to `{own}`, but the first arm is for `{first}`");
            return fault(arm, message);
        }
        if !covered.insert(side) {
            return fault(arm, format!("repeated arm: `{name}` has one already"));
        }
    }
    let missing: Vec<Side> =
        (0..types.side_count(sum)).filter(|side| !covered.contains(side)).collect();
    if missing.is_empty() { Ok(()) } else { Err(missing_arms(term, case, sum, &missing, types)) }
}

fn missing_arms(
    term: &Resolved,
    case: ExprId,
    sum: Sum,
    missing: &[Side],
    types: &Types,
) -> Diagnostic {
    let names: Vec<String> = missing
        .iter()
        .take(MAX_LISTED)
        .map(|&side| format!("`{}`", types.side_name(sum, side)))
        .collect();
    let mut listed = names.join(", ");
    if missing.len() > MAX_LISTED {
        listed += &format!(" and {} more", missing.len() - MAX_LISTED);
    }

    let pattern = |&side| {
        format!(
            "{}{}",
            types.side_name(sum, side),
            if types.is_bare(sum, side) { "" } else { " _" }
        )
    };
    term.no_arm_for(case, &listed, missing.iter().map(pattern).collect())
}

impl Resolved<'_> {
    /// The error for a `case` that lacks these patterns, which the message has as `listed`.
    pub(crate) fn no_arm_for(
        &self,
        case: ExprId,
        listed: &str,
        patterns: Vec<String>,
    ) -> Diagnostic {
        let keyword = self.tree.span(case).prefix("case".len());
        let message = format!("this `case` has no arm for {listed}");
        let error = self.text.error(DiagnosticKind::MissingArms { patterns }, keyword, message);
        error.with_hint("add what is missing, or a last arm `_ -> …`")
    }
}

fn type_name(types: &Types, sum: Sum) -> &str {
    match sum {
        Sum::Either => "A \\/ B",
        Sum::Bool => "Bool",
        Sum::Data(data) => &types.data[data].name,
    }
}
