//! Case analysis.

use super::Generator;
use super::notation::Text;
use super::types::{Side, Type};

pub(super) struct Arm {
    /// A side's name, or `_`.
    pub(super) head: String,
    pub(super) pattern: Option<String>,
    pub(super) body: Text,
}

impl Generator {
    pub(super) fn case(&mut self, ty: &Type, size: usize) -> Option<Text> {
        let scrutinee_size = self.rng.usize(..=size / 3);
        let named = (!self.one_in(3)).then(|| self.use_sum(scrutinee_size)).flatten();
        let (scrutinee, sum) = named.or_else(|| {
            let sum = Some(self.random_type()).filter(Type::is_sum)?;
            Some((self.sized(&sum, size / 3), sum))
        })?;
        let arms = self.arms(&sum, ty, size - 1 - scrutinee_size, Self::arm);
        Some(self.write_case(scrutinee, arms))
    }

    /// Arms for all the sides of `sum`, in any order. Sides that do not recur may share one `_` arm.
    pub(super) fn arms(
        &mut self,
        sum: &Type,
        ty: &Type,
        size: usize,
        arm: impl Fn(&mut Self, &Side, &Type, usize) -> Arm,
    ) -> Vec<Arm> {
        let mut sides = self.sides(sum);
        let count = sides.len();
        if self.one_in(3) {
            self.rng.shuffle(&mut sides);
        }
        if if count > 4 { !self.one_in(4) } else { self.one_in(5) } {
            self.rng.shuffle(&mut sides);
            sides.sort_by_key(|side| !side.is_recursive);
            sides.truncate(self.rng.usize(1..=4));
        }
        let size = size / (sides.len() + usize::from(sides.len() < count));
        let mut arms: Vec<_> =
            sides.iter().map(|side| self.scoped(|this| arm(this, side, ty, size))).collect();
        if arms.len() < count {
            arms.push(Arm { head: "_".into(), pattern: None, body: self.sized(ty, size) });
        }
        arms
    }

    pub(super) fn arm(&mut self, side: &Side, ty: &Type, size: usize) -> Arm {
        let pattern = match self.rng.u8(..4) {
            0..=1 if side.is_bare => None,
            2 => Some(self.bind_or_shadow(&side.payload)),
            _ => Some(self.pattern(&side.payload)),
        };
        Arm { head: side.name.clone(), pattern, body: self.sized(ty, size) }
    }

    pub(super) fn write_case(&mut self, scrutinee: Text, arms: Vec<Arm>) -> Text {
        let name = |arm: &Arm, head| {
            arm.pattern.clone().filter(|name| arm.head == head && name.starts_with('x'))
        };
        if let [left, right] = &arms[..]
            && let (Some(x), Some(y)) = (name(left, "inl"), name(right, "inr"))
            && self.writes_as_paper()
        {
            let u = &left.body;
            let v = &right.body;
            return Text::atom(match self.rng.bool() {
                true => format!("δ∨({scrutinee}, {x}.{u}, {y}.{v})"),
                false => format!("case {scrutinee} of {{inl({x}) → {u}; inr({y}) → {v}}}"),
            });
        }
        let written = arms.iter().map(|Arm { head, pattern, body }| match pattern {
            Some(pattern) if self.one_in(4) => format!("{head}({pattern}) -> {body}"),
            Some(pattern) => format!("{head} {pattern} -> {body}"),
            None => format!("{head} -> {body}"),
        });
        let written = written.collect::<Vec<_>>().join(" | ");
        let bar = if self.one_in(8) { "| " } else { "" };
        Text::atom(format!("case {scrutinee} of {{ {bar}{written} }}"))
    }
}
