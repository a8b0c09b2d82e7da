//! Says why an equation has no solution, in the user's own names.

use lp_base::diagnostic::{Diagnostic, DiagnosticKind};
use lp_base::syntax::MINUS;
use lp_bytecode::types::{Notation, Type, TypeId, TypeNamer, Types};

use super::advice;
use super::graph::{Export, Outline};
use super::rules::{Attempt, Reason, Subject};
use crate::names::is_number_variable;
use crate::resolve::{Meaning, Resolved};
use crate::syntax::tree::{Binary, Expr, ExprId, Operator};

const DRAW_IT: &str =
    "a `Dist` is no single value: draw it with `<-`, as in `do { x <- d; return (… x …) }`";

/// The error for an attempt that stopped just before its first equation without a solution.
pub(super) fn explain(attempt: Attempt, next_variable: &mut u32) -> Diagnostic {
    let equation = attempt.unsolved.expect("a replay meets the equations of the first attempt");
    let neighbour = advice::neighbour(&attempt, equation);
    let Attempt { mut graph, rigid, term, .. } = attempt;
    if matches!(equation.expected.reason, Reason::Weight)
        && graph.outline(equation.expected.ty) == Outline::Number
    {
        let weight = graph.closed(TypeId::TOP);
        graph.unify(equation.expected.ty, weight);
    }
    let mut export = Export::new(next_variable);
    export.general_numbers.extend(&rigid);
    let rigid: Vec<_> = rigid.into_iter().map(|ty| graph.export(ty, &mut export)).collect();
    let [expected, found] =
        [equation.expected.ty, equation.found].map(|ty| graph.export(ty, &mut export));
    let neighbour = neighbour.map(|(kind, ty)| (kind, graph.export(ty, &mut export)));
    let is_infinite = graph.unify(equation.found, equation.expected.ty);

    let types = &*graph.types;
    let mut namer = TypeNamer::new(types, Notation::Ascii);
    rigid.iter().chain([&expected, &found]).for_each(|&ty| namer.keep_letters(ty));
    let mismatch = Mismatch {
        term,
        types,
        reason: equation.expected.reason,
        rigid,
        expected,
        found,
        expected_text: namer.brief(expected),
        found_text: namer.brief(found),
        advice: match equation.subject {
            Subject::Expr(id) if !term.annotations.is_empty() => {
                advice::rule(&term.quote(id), [expected, found], neighbour, types, &mut namer)
            }
            _ => None,
        },
    };
    let error = match (equation.subject, mismatch.reason) {
        (Subject::Expr(id), Reason::Applied { position }) => {
            return mismatch.not_a_function(id, position);
        }
        (Subject::Expr(id), _) => mismatch.of_term(id, is_infinite),
        (Subject::Pattern(id), _) => term.text.error(
            mismatch.kind(),
            term.tree.patterns[id].span,
            format!(
                "mismatched types: the pattern takes `{}`, and the value has type `{}`",
                mismatch.found_text, mismatch.expected_text
            ),
        ),
    };
    if is_infinite {
        return error.with_note("they could only be equal if a type were a part of itself");
    }
    let error = match (equation.subject, mismatch.std_hint()) {
        (Subject::Pattern(_), _) if types.outcome(expected).is_some() => error.with_hint(DRAW_IT),
        (Subject::Expr(id), _) if let Some(hint) = lost_parentheses(term, id) => {
            error.with_hint(hint)
        }
        (Subject::Pattern(_), _) | (_, None) => error,
        (Subject::Expr(_), Some(hint)) => error.with_hint(hint),
    };
    mismatch.with_clash(error, &mut namer)
}

/// A hint for `return a + b`, which parses as `(return a) + b`. `fault` may be that sum, either operand, or `a`.
fn lost_parentheses(term: &Resolved, fault: ExprId) -> Option<String> {
    if !term.has_std() {
        return None;
    }
    let tree = term.tree;
    tree.exprs.iter().find_map(|(whole, expr)| {
        let (left, right, is_comparison) = match expr.node {
            Expr::Binary(operator, left, right) => {
                (left, right, matches!(operator, Binary::Comparison(_) | Binary::And | Binary::Or))
            }
            Expr::Chain(Operator::Times, ref operands) => (operands[0], operands[1], false),
            _ => return None,
        };
        let Expr::Apply { head, ref arguments, .. } = *tree.expr(left) else { return None };
        let (&[argument], name) = (&arguments[..], term.text.slice(tree.span(head))) else {
            return None;
        };
        let is_suspect = matches!(name, "return" | "observe" | "weigh" | "not")
            || name == "flip" && !is_comparison;
        (is_suspect && [whole, left, right, argument].contains(&fault)).then(|| {
            format!(
                "`{name}` takes its argument before the operator does: \
                 put parentheses round all of \
                 it, as in `{name} (…)`"
            )
        })
    })
}

struct Mismatch<'a> {
    term: &'a Resolved<'a>,
    types: &'a Types,
    reason: Reason,
    rigid: Vec<TypeId>,
    /// The rule that would help, in a proof that has annotations.
    advice: Option<String>,
    expected: TypeId,
    found: TypeId,
    expected_text: String,
    found_text: String,
}

impl Mismatch<'_> {
    fn kind(&self) -> DiagnosticKind {
        DiagnosticKind::TypeMismatch {
            expected: self.expected_text.clone(),
            found: self.found_text.clone(),
        }
    }

    fn of_term(&self, id: ExprId, is_infinite: bool) -> Diagnostic {
        let (expected, found) = (&self.expected_text, &self.found_text);
        let fault = if is_infinite { "infinite type" } else { "mismatched types" };
        let mut error = self.term.error(
            self.kind(),
            id,
            format!("{fault}: expected `{expected}`, found `{found}`"),
        );
        if let Some(reason) = self.reason_text() {
            error = error.with_note(reason);
        }
        match self.advice.clone().or_else(|| self.hint(id)) {
            Some(hint) if !is_infinite && self.std_hint().is_none() => error.with_hint(hint),
            _ => error,
        }
    }

    fn reason_text(&self) -> Option<String> {
        Some(match self.reason {
            Reason::Uses | Reason::Applied { .. } => return None,
            Reason::Annotation => "the annotation says what is expected".into(),
            Reason::Argument { head, position } => {
                format!("this is in argument {} of {}", position + 1, self.term.quote(head))
            }
            Reason::Par => "both sides of `||` must have one type".into(),
            Reason::Arms => "all the arms of a `case` must have one type".into(),
            Reason::Weight => "what stands before `*` or `;` is a weight, of type `Top`".into(),
            Reason::Scrutinee => "the arms of the `case` say what is expected".into(),
            Reason::Iterated => "`iter` feeds a function its own results, all of one type".into(),
            Reason::Condition => "a condition is a `Bool`".into(),
            Reason::Branches => "both branches of an `if` must have one type".into(),
            Reason::Arithmetic => "arithmetic is on numbers".into(),
            Reason::Indexed => "what stands before `!` is a map".into(),
            Reason::Keys => "the keys of a map have one type".into(),
            Reason::Field => "the declaration of the record says what is expected".into(),
            Reason::Selected(selection) => {
                let Expr::Field(_, name) = *self.term.tree.expr(selection) else { return None };
                format!("{} is a field of `{}`", self.term.text.quote(name), self.expected_text)
            }
            Reason::Compared => "a comparison is of two values of one type".into(),
            Reason::Elements => {
                "the elements of a list, or the outcomes of a `Dist`, have one type".into()
            }
            Reason::Drawn => "`<-` draws from a `Dist`".into(),
            Reason::Statement => {
                "a statement with no `<-` is a `Dist Top`, as `observe b` and `weigh w` are".into()
            }
            Reason::LastStatement => "a `do` ends with a `Dist`".into(),
        })
    }

    /// A hint for a mix-up of plain values, weights and `Dist`s.
    fn std_hint(&self) -> Option<&'static str> {
        let (expected, found) = self.first_clash().unwrap_or((self.expected, self.found));
        let is_whole = expected == self.expected;
        Some(match (&self.types[expected], &self.types[found], self.reason) {
            (&Type::Function(list, _), ..)
                if self.types.list_element(list).is_some() && self.is_collection(found) =>
            {
                "`xs[i]` gives a function a list; an element is `nth i xs`, or `m ! i` of a map such as `array xs`"
            }
            (_, Type::Function(..), _) | (Type::Function(..), ..) => return None,
            (Type::Map(..), ..) if self.types.list_element(found).is_some() => {
                "`array xs` makes a map of a list; make it once, outside any loop"
            }
            (_, Type::Map(..), _) if self.types.list_element(expected).is_some() => {
                "`values m`, `keys m` and `pairs m` make lists of a map"
            }
            (Type::Dist(_), _, Reason::Argument { .. })
                if self.types.list_element(found).is_some() =>
            {
                "`uniform xs` makes a `Dist` of a list, and `weighted pairs` of outcomes with their weights"
            }
            (Type::Dist(_), Type::Bool, Reason::Statement) => {
                "to keep only the runs where it holds, write `observe (…)`"
            }
            (Type::Dist(_), Type::Top | Type::Int, Reason::Statement) => {
                "to scale the run by it, write `weigh (…)`"
            }
            (Type::Top, _, Reason::Statement) if !is_whole => {
                "name its outcome, as in `x <- …`, or drop that with `_ <- …`"
            }
            (Type::Dist(_), _, Reason::Drawn) if self.types.list_element(found).is_some() => {
                "to draw an element, write `uniform xs` or `choose xs`"
            }
            (Type::Dist(_), Type::Int | Type::Bool | Type::Top | Type::Pair(..), Reason::Drawn) => {
                "a plain value is named by `let x = …`"
            }
            (Type::Dist(_), _, Reason::Compared) if is_whole => DRAW_IT,
            (_, Type::Dist(_), Reason::Branches | Reason::Arms) => {
                "if one branch gives a `Dist`, the others need `return`"
            }
            (_, Type::Dist(_), _) if !matches!(self.types[expected], Type::Dist(_)) => DRAW_IT,
            (Type::Dist(_), ..) => {
                "`return x` makes a `Dist` of a plain value, and `spread v` of a weighted one"
            }
            (Type::Top, Type::Int, _) => {
                "an `Int` becomes a weight only by itself: convert each, as in `map (\\k. k / 1) ks`"
            }
            (
                Type::Int | Type::Top,
                Type::Bool,
                Reason::Argument { .. } | Reason::Arithmetic | Reason::Weight,
            ) => "count with `if b then 1 else 0`",
            (Type::Int, Type::Top, _) => {
                "a weight is no `Int`: `round`, `floor` and `ceiling` make one, and `div a b` divides integers"
            }
            _ => return None,
        })
    }

    fn hint(&self, id: ExprId) -> Option<String> {
        let tree = self.term.tree;
        let text = self.term.text;
        let is_function = |ty: TypeId| matches!(self.types[ty], Type::Function(..));
        Some(match (tree.expr(id), self.reason) {
            (&Expr::Pair(a, b), _)
                if let Some(numeral) = text.with_decimal_point(tree.span(a), tree.span(b)) =>
            {
                format!("a decimal is written with a point: `{numeral}`")
            }
            (Expr::Pair(..), Reason::Argument { head, .. }) if self.is_named_function(head) => {
                "arguments are separated by spaces: `f a b`, where `f (a, b)` passes one pair"
                    .into()
            }
            (Expr::Name | Expr::Primitive(_) | Expr::Apply { .. }, _)
                if is_function(self.found) && !is_function(self.expected) =>
            {
                "an argument may be missing, or the parentheses in `f (g x)`".into()
            }
            (_, Reason::Weight) => "the weight comes first, as in `2 * t`".into(),
            _ => return None,
        })
    }

    fn is_collection(&self, ty: TypeId) -> bool {
        self.types.list_element(ty).is_some() || matches!(self.types[ty], Type::Map(..))
    }

    fn is_named_function(&self, id: ExprId) -> bool {
        matches!(self.term.meanings[id], Meaning::Definition(..) | Meaning::Local(_))
    }

    fn not_a_function(&self, id: ExprId, position: usize) -> Diagnostic {
        let term = self.term;
        let found = &self.found_text;
        let Expr::Apply { head, ref arguments, .. } = *term.tree.expr(id) else {
            unreachable!("only an application gives arguments");
        };
        let name = term.quote(head);
        let extra = arguments[position];
        let message = match position {
            0 => format!("{name} is given an argument, but has type `{found}`, not `A -> B`"),
            _ => format!(
                "{name} is given too many arguments: after {position} it has type `{found}`, not \
                 `A -> B`"
            ),
        };
        let error = term.error(self.kind(), id, message);
        error.with_hint(match term.meanings[head] {
            _ if let Some(advice) = &self.advice => advice.clone(),
            _ if term.text.is_in_first_column(term.tree.span(extra)) => {
                "a term goes on across lines; one to run beside definitions is `def main = …`"
                    .into()
            }
            _ if let Some(difference) = self.as_difference(head, extra, position) => difference,
            _ if term.has_std() && term.text.starts_line(term.tree.span(extra)) => {
                "is a `;` missing at the end of the line before?".into()
            }
            _ if self.is_collection(self.found)
                && matches!(term.tree.expr(extra), Expr::Bracket(_)) =>
            {
                match self.types[self.found] {
                    Type::Map(..) => "the value at a key is `m ! k`".into(),
                    _ => "an element is `nth i xs`, or `m ! i` where `m` is `array xs`".into(),
                }
            }
            Meaning::Numeral => "a product needs its `*`".into(),
            Meaning::Scalar(_) => "to scale a term, write `*` before it: `2 * t`".into(),
            Meaning::Injection(sum, side) if self.types.is_bare(sum, side) => {
                let name = self.types.side_name(sum, side);
                format!("`{name}` holds only a weight, which is written `{name}(w)`, with no space")
            }
            Meaning::Injection(sum, side) => {
                let name = self.types.side_name(sum, side);
                format!("`{name}` takes one argument; several go in a tuple: `{name}(a, b)`")
            }
            _ => format!("is an operator or a parenthesis missing before {}?", term.quote(extra)),
        })
    }

    /// In `1-0.3`, the minus sign belongs to the second numeral, so that is an argument.
    fn as_difference(&self, head: ExprId, argument: ExprId, position: usize) -> Option<String> {
        let tree = self.term.tree;
        let text = self.term.text;
        let is_negative = matches!(tree.expr(argument), Expr::Scalar)
            && text.slice(tree.span(argument)).starts_with(MINUS);
        if is_negative && self.term.has_std() {
            return Some(
                "`n -1` gives `n` the argument `-1`; to subtract, write `n - 1` or `n-1`".into(),
            );
        } else if !is_negative || self.found != TypeId::TOP {
            return None;
        }
        Some(match tree.expr(head) {
            Expr::Scalar if position == 0 => {
                let [left, right] =
                    [head, argument].map(|id| text.slice(tree.span(id)).trim_matches(['[', ']']));
                format!("arithmetic on scalars goes in brackets: `[{left}{right}]`")
            }
            _ => "there is no subtraction of terms: write `t || -1 * u`".into(),
        })
    }

    /// Points at the parts that differ, where the two types as printed leave that unclear.
    fn with_clash(&self, error: Diagnostic, namer: &mut TypeNamer) -> Diagnostic {
        let Some((a, b)) = self.first_clash().filter(|_| self.advice.is_none()) else {
            return error;
        };
        let [a_text, b_text] = [a, b].map(|ty| namer.brief(ty));
        if self.is_rigid(a) || self.is_rigid(b) {
            let (rigid, other) = if self.is_rigid(a) { (a_text, b_text) } else { (b_text, a_text) };
            let range =
                if is_number_variable(&rigid) { "both kinds of number" } else { "every type" };
            error.with_note(format!(
                "`{rigid}` in an annotation stands for {range}, not just `{other}`"
            ))
        } else if a_text == b_text {
            error.with_note(format!("two declarations have the name `{a_text}`, and they differ"))
        } else if self.expected_text.contains("...") || self.found_text.contains("...") {
            error
                .with_note(format!("they differ where one has `{a_text}` and the other `{b_text}`"))
        } else {
            error
        }
    }

    fn first_clash(&self) -> Option<(TypeId, TypeId)> {
        let is_open = |ty| matches!(self.types[ty], Type::Var(_)) && !self.is_rigid(ty);
        let outline = |ty: TypeId| self.types[ty].map_parts(|_| TypeId::TOP);
        let mut pending = vec![(self.expected, self.found)];
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some((a, b)) = pending.pop() {
            if a == b || is_open(a) || is_open(b) || !seen.insert((a, b)) {
                continue;
            }
            if outline(a) != outline(b) {
                return Some((a, b));
            }
            pending.extend(self.types[a].parts().into_iter().zip(self.types[b].parts()).rev());
        }
        None
    }

    fn is_rigid(&self, ty: TypeId) -> bool {
        self.rigid.contains(&ty)
    }
}
