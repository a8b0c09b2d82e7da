//! Random programs that import `std`. None of them fails, and every recursion settles exactly.

use fastrand::Rng;

use super::{Dialect, Program};

#[derive(Clone, PartialEq)]
enum Type {
    Int,
    Bool,
    Char,
    Colour,
    List(Box<Type>),
    Option(Box<Type>),
    Pair(Box<Type>, Box<Type>),
    Dist(Box<Type>),
    Map(Box<Type>, Box<Type>),
    /// The record `Tagged A`.
    Tagged(Box<Type>),
}

struct Writer {
    rng: Rng,
    domain: Dialect,
    /// Terms that are in scope. Definitions of an `Int` are called by [`Self::call`].
    variables: Vec<(String, Type)>,
    functions: Vec<(String, Type)>,
    names: usize,
}

/// Integers too large for the machine to hold unboxed.
const LARGE_INTEGERS: [&str; 3] =
    ["140737488355328", "4611686018427387904", "(-4611686018427387905)"];

const PRELUDE: &str = "data Colour = Red | Green | Blue
data Tagged A = Tagged { tag : Int, item : A }
data Label = Label { tag : Char }
";

/// Definitions for both kinds of number, which never give a negative one for operands that are not.
const BOTH_KINDS: &str = "def affine x k = x * x + k % 3 + 1
def rec repeated x n = if n <= 0 then return x else do { y <- repeated x (n % 3 - 1); return (y + x) }
";

pub(super) fn program(domain: Dialect, seed: u64) -> Program {
    let rng = Rng::with_seed(domain.salted(seed));
    let domain = domain.for_std();
    let mut writer = Writer { rng, domain, variables: Vec::new(), functions: Vec::new(), names: 0 };
    let depth = 2 + seed as usize % 3;
    let mut source = domain.model_header() + PRELUDE;
    source += if writer.has_arithmetic() { BOTH_KINDS } else { "" };
    for _ in 0..writer.rng.u8(..4) {
        source += &writer.definition(depth - 1);
    }
    let result = writer.plain_type(2).dist();
    writer.variables = vec![("size".into(), Type::Int), ("sizes".into(), Type::Int.list())];
    source += &format!(
        "def main (size : Int) (sizes : List Int) : {} = {}\n",
        result.text(),
        writer.term(&result, depth)
    );
    let [a, b, c] = [(); 3].map(|()| writer.rng.i8(-2..6));
    Program { source, arguments: vec![a.to_string(), format!("[{b}, {c}]")] }
}

impl Type {
    fn list(self) -> Self {
        Self::List(self.into())
    }

    fn dist(self) -> Self {
        Self::Dist(self.into())
    }

    fn text(&self) -> String {
        match self {
            Self::Int => "Int".into(),
            Self::Bool => "Bool".into(),
            Self::Char => "Char".into(),
            Self::Colour => "Colour".into(),
            Self::List(element) => format!("(List {})", element.text()),
            Self::Option(element) => format!("(Option {})", element.text()),
            Self::Pair(a, b) => format!("({} /\\ {})", a.text(), b.text()),
            Self::Dist(outcome) => format!("(Dist {})", outcome.text()),
            Self::Map(key, value) => format!("(Map {} {})", key.text(), value.text()),
            Self::Tagged(item) => format!("(Tagged {})", item.text()),
        }
    }
}

impl Writer {
    fn plain_type(&mut self, depth: usize) -> Type {
        match self.rng.u8(..if depth == 0 { 5 } else { 10 }) {
            0 | 1 => Type::Int,
            2 => Type::Bool,
            3 => Type::Char,
            4 => Type::Colour,
            5 => self.plain_type(depth - 1).list(),
            6 => Type::Option(self.plain_type(depth - 1).into()),
            7 => Type::Map(self.plain_type(depth - 1).into(), self.plain_type(depth - 1).into()),
            8 => Type::Tagged(self.plain_type(depth - 1).into()),
            _ => Type::Pair(self.plain_type(depth - 1).into(), self.plain_type(depth - 1).into()),
        }
    }

    /// Whether weights are ordinary numbers, so that an `Int` can become one and be computed with.
    fn has_arithmetic(&self) -> bool {
        matches!(
            self.domain.name,
            "nat" | "int" | "rational" | "real" | "prob" | "viterbi" | "complex" | "mod 7"
        )
    }

    fn name(&mut self) -> String {
        self.names += 1;
        format!("v{}", self.names)
    }

    fn pick(&mut self, choices: &[&str]) -> String {
        choices[self.rng.usize(..choices.len())].into()
    }

    /// A function from an `Int` to a `Dist`: plain, tabled, or in a cycle where sums are idempotent.
    fn definition(&mut self, depth: usize) -> String {
        let name = self.name();
        let outcome = self.plain_type(1);
        let result = outcome.clone().dist();
        self.variables = vec![("level".into(), Type::Int)];
        let base = self.term(&result, depth);
        let (head, body) = match self.rng.u8(..3) {
            0 => ("def", base),
            1 if matches!(self.domain.name, "parallel" | "unit" | "bool") => {
                let (x, test) = self.under([outcome], &Type::Bool, depth);
                let x = &x[0];
                let again =
                    format!("do {{ {x} <- {name} ((level + 1) % 3); observe {test}; return {x} }}");
                ("def rec", format!("() * {base} || () * {again}"))
            }
            _ => {
                let ([x, y], rest) = self.under([outcome.clone(), outcome], &result, depth - 1);
                let draws = format!("{x} <- {name} (level % 3 - 1); {y} <- {name} (level % 3 - 2)");
                ("def rec", format!("if level <= 0 then {base} else do {{ {draws}; {rest} }}"))
            }
        };
        let definition = format!("{head} {name} (level : Int) : {} = {body}\n", result.text());
        self.functions.push((name, result));
        definition
    }

    /// A term with new variables in scope, and their names.
    fn under<const N: usize>(
        &mut self,
        types: [Type; N],
        ty: &Type,
        depth: usize,
    ) -> ([String; N], String) {
        let names = [(); N].map(|()| self.name());
        let outer = self.variables.len();
        self.variables.extend(names.iter().cloned().zip(types));
        let term = self.term(ty, depth);
        self.variables.truncate(outer);
        (names, term)
    }

    /// A term that needs no parentheses round it.
    fn term(&mut self, ty: &Type, depth: usize) -> String {
        let fitting: Vec<_> =
            self.variables.iter().filter(|(_, variable_type)| variable_type == ty).collect();
        if !fitting.is_empty() && self.rng.usize(..=depth + 1) <= 1 && self.rng.u8(..5) > 0 {
            return fitting[self.rng.usize(..fitting.len())].0.clone();
        }
        let term = match depth {
            0 => self.leaf(ty),
            _ if self.rng.u8(..4) == 0 => self.elimination(ty, depth - 1),
            _ => self.introduction(ty, depth - 1),
        };
        format!("({term} : {})", ty.text())
    }

    fn leaf(&mut self, ty: &Type) -> String {
        match ty {
            Type::Int if self.rng.u8(..12) == 0 => self.pick(&LARGE_INTEGERS),
            Type::Int => self.rng.i8(-2..5).to_string(),
            Type::Bool => self.pick(&["True", "False"]),
            Type::Char => self.pick(&["'a'", "'b'", "'\\n'", "'é'"]),
            Type::Colour => self.pick(&["Red", "Green", "Blue"]),
            Type::List(_) if self.rng.u8(..4) == 0 => "[]".into(),
            Type::List(element) => {
                format!("[{}, {}]", self.term(element, 0), self.term(element, 0))
            }
            Type::Option(_) if self.rng.bool() => "None".into(),
            Type::Option(element) => format!("Some {}", self.term(element, 0)),
            Type::Pair(a, b) => format!("({}, {})", self.term(a, 0), self.term(b, 0)),
            Type::Map(..) if self.rng.u8(..4) == 0 => "[:]".into(),
            Type::Map(key, value) => format!("[{}: {}]", self.term(key, 0), self.term(value, 0)),
            Type::Tagged(item) => {
                format!(
                    "Tagged {{ item = {}, tag = {} }}",
                    self.term(item, 0),
                    self.term(&Type::Int, 0)
                )
            }
            Type::Dist(outcome) => {
                let entry =
                    |_| format!("{}: {}", self.term(outcome, 0), self.domain.weight(&mut self.rng));
                format!("{{{}}}", [(); 3].map(entry).join(", "))
            }
        }
    }

    fn elimination(&mut self, ty: &Type, depth: usize) -> String {
        let other = self.plain_type(1);
        let otherwise = self.term(ty, depth);
        match self.rng.u8(..9) {
            6 => {
                let map = self.term(&Type::Map(other.clone().into(), ty.clone().into()), depth);
                let key = self.term(&other, depth);
                match self.rng.bool() {
                    true => format!("orElse {otherwise} (lookup {key} {map})"),
                    false => format!("insert {key} {otherwise} {map} ! {key}"),
                }
            }
            7 => format!("{}.item", self.term(&Type::Tagged(ty.clone().into()), depth)),
            8 => {
                let record = self.term(&Type::Tagged(other.clone().into()), depth);
                let ([tag, item], body) = self.under([Type::Int, other], ty, depth);
                format!("(\\Tagged {{ item = {item}, tag = {tag} }}. {body}) {record}")
            }
            0 => format!(
                "if {} then {} else {otherwise}",
                self.term(&Type::Bool, depth),
                self.term(ty, depth)
            ),
            1 => {
                let bound = if self.rng.bool() { other } else { other.dist() };
                let value = self.term(&bound, depth);
                let ([x], body) = self.under([bound], ty, depth);
                format!("let {x} = {value} in {body}")
            }
            2 => {
                let list = self.term(&other.clone().list(), depth);
                let ([x, y], two) = self.under([other.clone(), other], ty, depth);
                format!("case {list} of {{ {x} :: {y} :: _ -> {two} | _ -> {otherwise} }}")
            }
            3 => {
                let tested = [Type::Int, Type::Colour]
                    .map(|tested_type| self.term(&tested_type, depth))
                    .join(", ");
                let first = self.term(ty, depth);
                let ([x], second) = self.under([Type::Int], ty, depth);
                format!(
                    "case ({tested}) of {{ (1, Red) -> {first} | ({x}, Blue) -> {second} | _ -> {otherwise} }}"
                )
            }
            4 => {
                let count = self.term(&Type::Int, depth);
                let ([x], step) = self.under([ty.clone()], ty, depth);
                format!("iter ({count} % 4 - 1) (\\{x}. {step}) {otherwise}")
            }
            _ => {
                let list = self.term(&other.clone().list(), depth);
                let ([state, x], step) = self.under([ty.clone(), other], ty, depth);
                format!("fold (\\{state} {x}. {step}) {otherwise} (take 3 {list})")
            }
        }
    }

    fn introduction(&mut self, ty: &Type, depth: usize) -> String {
        let other = self.plain_type(1);
        match (ty, self.rng.u8(..4)) {
            (Type::Int, 0) => format!("length {}", self.term(&other.list(), depth)),
            (Type::Int, 1) => format!("div {} -3", self.term(ty, depth)),
            (Type::Int, 2) if self.rng.bool() => match self.rng.u8(..3) {
                0 => format!("{}.tag", self.term(&Type::Tagged(other.into()), depth)),
                1 if self.has_arithmetic() => {
                    format!("affine ({} % 5) {}", self.term(ty, depth), self.term(ty, depth))
                }
                _ if self.has_arithmetic() => {
                    format!("({} % 5 - 2) ^ ({} % 4)", self.term(ty, depth), self.term(ty, depth))
                }
                _ => format!("abs ({} % 5 - 2)", self.term(ty, depth)),
            },
            (Type::Map(key, value), 0 | 1) => {
                let keys = self.term(&key.clone().list(), depth);
                let ([x], image) = self.under([(**key).clone()], value, depth);
                format!("tabulate (\\{x}. {image}) {keys}")
            }
            (Type::Map(key, _), 2) => {
                format!("remove {} {}", self.term(key, depth), self.term(ty, depth))
            }
            (Type::Map(key, value), _) => {
                format!(
                    "insert {} {} {}",
                    self.term(key, depth),
                    self.term(value, depth),
                    self.term(ty, depth)
                )
            }
            (Type::Tagged(item), 0 | 1) => {
                format!(
                    "Tagged {{ ..{}, item = {} }}",
                    self.term(ty, depth),
                    self.term(item, depth)
                )
            }
            (Type::List(element), 3) if self.rng.bool() => {
                format!("values {}", self.term(&Type::Map(other.into(), element.clone()), depth))
            }
            (Type::Int, _) => {
                let operator = self.pick(&["+", "-", "*"]);
                format!("({} % 7) {operator} ({} % 5)", self.term(ty, depth), self.term(ty, depth))
            }
            (Type::Bool, 0) => {
                format!(
                    "{} {} {}",
                    self.term(ty, depth),
                    self.pick(&["and", "or"]),
                    self.term(ty, depth)
                )
            }
            (Type::Bool, _) => {
                let operator = self.pick(&["==", "!=", "<", "<=", ">", ">="]);
                format!("{} {operator} {}", self.term(&other, depth), self.term(&other, depth))
            }
            (Type::List(element), 0) => {
                format!("{} :: {}", self.term(element, depth), self.term(ty, depth))
            }
            (Type::List(element), 1) => {
                format!("map fst (entries {})", self.term(&element.clone().dist(), depth))
            }
            (Type::List(element), 2) => {
                let list = self.term(&other.clone().list(), depth);
                let ([x], image) = self.under([other], element, depth);
                format!("map (\\{x}. {image}) {list}")
            }
            (Type::List(_), _) => {
                format!(
                    "{} {}",
                    self.pick(&["sort", "reverse", "drop 1", "unique"]),
                    self.term(ty, depth)
                )
            }
            (Type::Option(element), _) => {
                format!("nth 1 {}", self.term(&element.clone().list(), depth))
            }
            (Type::Pair(a, b), _) => format!("({}, {})", self.term(a, depth), self.term(b, depth)),
            (Type::Dist(outcome), _) => self.dist(outcome, depth),
            _ => format!(
                "{} {} {}",
                self.pick(&["min", "max"]),
                self.term(ty, depth),
                self.term(ty, depth)
            ),
        }
    }

    fn dist(&mut self, outcome: &Type, depth: usize) -> String {
        let ty = &outcome.clone().dist();
        let other = self.plain_type(1);
        match self.rng.u8(..10) {
            0 => format!("return {}", self.term(outcome, depth)),
            1 => format!("choose {}", self.term(&outcome.clone().list(), depth)),
            2 => {
                let scaled = |_| format!("{} * {}", self.weight(depth), self.term(ty, depth));
                [(); 2].map(scaled).join(" || ")
            }
            3 => {
                let start = self.term(outcome, depth);
                let list = self.term(&other.clone().list(), depth);
                let ([state, x], step) = self.under([outcome.clone(), other], ty, depth);
                format!("steps (\\{state} {x}. {step}) {start} (take 3 {list})")
            }
            _ => {
                let outer = self.variables.len();
                let statements: String =
                    (0..self.rng.u8(1..5)).map(|_| self.statement(depth) + "; ").collect();
                let last = self.term(ty, depth);
                self.variables.truncate(outer);
                format!("do {{ {statements}{last} }}")
            }
        }
    }

    /// A statement of a `do`. The variables that it binds stay in scope.
    fn statement(&mut self, depth: usize) -> String {
        let name = self.name();
        let ty = self.plain_type(1);
        let (statement, ty) = match self.rng.u8(..9) {
            0 => {
                return format!(
                    "observe ({} or {})",
                    self.term(&Type::Bool, depth),
                    self.term(&Type::Bool, 0)
                );
            }
            1 => return format!("weigh {}", self.weight(depth)),
            2 => (format!("let {name} = {}", self.term(&ty, depth)), ty),
            3..6 if !self.functions.is_empty() => self.call(&name, depth),
            _ => (format!("{name} <- {}", self.term(&ty.clone().dist(), depth)), ty),
        };
        self.variables.push((name, ty));
        statement
    }

    fn call(&mut self, drawn: &str, depth: usize) -> (String, Type) {
        let (function, result) = self.functions[self.rng.usize(..self.functions.len())].clone();
        let Type::Dist(outcome) = result else { unreachable!("each definition gives a `Dist`") };
        (format!("{drawn} <- {function} ({} % 3)", self.term(&Type::Int, depth)), *outcome)
    }

    fn weight(&mut self, depth: usize) -> String {
        if self.has_arithmetic() && self.rng.u8(..4) == 0 {
            let (weight, count) = (self.domain.weight(&mut self.rng), self.term(&Type::Int, depth));
            return match self.rng.u8(..4) {
                0 => format!("(affine ({weight} : Top) {count})"),
                1 => format!("(({weight} : Top) ^ ({count} % 3) + {count} % 2)"),
                2 => format!("(array [({weight} : Top), 1] ! ({count} % 2))"),
                _ => format!("(sum (map fst (entries (repeated ({weight} : Top) {count}))))"),
            };
        }
        // A table need have no zero, which is the total of `{}`.
        if self.rng.u8(..4) > 0 || self.domain.name == "table" {
            return format!("({} : Top)", self.domain.weight(&mut self.rng));
        }
        let outcome = self.plain_type(0);
        let reader = if self.rng.bool() {
            "total".into()
        } else {
            format!("weightOf {}", self.term(&outcome, 0))
        };
        format!("({reader} {})", self.term(&outcome.dist(), depth))
    }
}
