//! Random models that compute with their arguments in every way that a gradient must follow.

use fastrand::Rng;

use super::Program;

const PARAMETERS: &str = "(p : Top) (q : Top) (d : Dist Int)";

struct Writer {
    rng: Rng,
    is_floating: bool,
    /// The `Int`s and the chances that are in scope.
    integers: Vec<String>,
    chances: Vec<String>,
    functions: usize,
    names: usize,
}

pub(super) fn program(domain: &str, has_cycles: bool, seed: u64) -> Program {
    let rng = Rng::with_seed(seed);
    let chances = vec!["p".into(), "q".into()];
    let mut writer = Writer {
        rng,
        is_floating: domain != "rational",
        integers: vec!["n".into()],
        chances,
        functions: 0,
        names: 0,
    };
    let mut source = format!("scalars {domain}\nimport std\n");
    for number in 0..writer.rng.usize(..3) {
        let base = writer.dist(1);
        let step = writer.dist(1);
        let own = format!("f{number} p q d");
        let body = match has_cycles && writer.rng.bool() {
            true => format!(
                "do {{ again <- flip (p / 2); if again then do {{ m <- {{0: q / 2, 1: 1/2}}; {own} m }} else {base} }}"
            ),
            false => format!(
                "if n <= 0 then {base} else do {{ m <- {own} (n - 1); k <- {step}; return ((m + k) % 3) }}"
            ),
        };
        source += &format!("def rec f{number} {PARAMETERS} (n : Int) : Dist Int = {body}\n");
        writer.functions += 1;
    }
    writer.integers.clear();
    source += &format!("def main {PARAMETERS} = {}\n", writer.block(2));
    // Arguments are often equal, since a gradient must still keep their derivatives apart.
    let [p, q, a, b] = [(); 4].map(|()| ["1/4", "1/2", "1/2", "3/4"][writer.rng.usize(..4)]);
    Program { source, arguments: vec![p.into(), q.into(), format!("{{0: {a}, 2: {b}}}")] }
}

impl Writer {
    fn integer(&mut self) -> String {
        let known = self.rng.choice(&self.integers).filter(|_| self.rng.u8(..4) > 0).cloned();
        known.unwrap_or_else(|| self.rng.u8(..3).to_string())
    }

    /// Strictly between 0 and 1.
    fn chance(&mut self, depth: usize) -> String {
        let inner = depth.saturating_sub(1);
        match self.rng.u8(..if depth == 0 { 4 } else { 11 }) {
            0 => "(1/3 : Top)".into(),
            4 => format!("(1 - {})", self.chance(inner)),
            5 => format!("({} * {})", self.chance(inner), self.chance(inner)),
            6 => format!("({} / (1 + {}))", self.chance(inner), self.chance(inner)),
            7 => format!("(1 / (2 + total {}))", self.dist(inner)),
            8 => format!("(1 / (2 + weightOf {} {}))", self.integer(), self.dist(inner)),
            9 if self.is_floating => {
                let function = ["sqrt", "sin", "cos", "(\\w. exp w / 3)", "(\\w. log (1 + w))"]
                    [self.rng.usize(..5)];
                format!("({function} {})", self.chance(inner))
            }
            10 => format!("(1 / (2 + expect (\\x. x / 1) ({} || {{1: 1}})))", self.dist(inner)),
            _ => self.chances[self.rng.usize(..self.chances.len())].clone(),
        }
    }

    fn dist(&mut self, depth: usize) -> String {
        let inner = depth.saturating_sub(1);
        match self.rng.u8(..if depth == 0 { 4 } else { 11 }) {
            0 => "d".into(),
            1 => format!("(uniform [{}, {}, 2])", self.integer(), self.integer()),
            4 => format!("({} * {} || {})", self.chance(inner), self.dist(inner), self.dist(inner)),
            5 => format!("(normalise ({} || {{1: {}}}))", self.dist(inner), self.chance(0)),
            6 => format!("(prune {})", self.dist(inner)),
            7 | 8 if self.functions > 0 => {
                format!(
                    "(f{} {} q d {})",
                    self.rng.usize(..self.functions),
                    self.chance(0),
                    self.integer()
                )
            }
            9 | 10 => self.block(inner),
            _ => format!(
                "{{{}: {}, {}: {}}}",
                self.integer(),
                self.chance(inner),
                self.integer(),
                self.chance(inner)
            ),
        }
    }

    fn block(&mut self, depth: usize) -> String {
        let outer = (self.integers.len(), self.chances.len());
        let statements: String =
            (0..self.rng.u8(1..5)).map(|_| self.statement(depth) + "; ").collect();
        let block = format!(
            "(do {{ {statements}return (({} + {}) % 3) }})",
            self.integer(),
            self.integer()
        );
        self.integers.truncate(outer.0);
        self.chances.truncate(outer.1);
        block
    }

    fn statement(&mut self, depth: usize) -> String {
        self.names += 1;
        let name = format!("v{}", self.names);
        let source = match self.rng.u8(..9) {
            0 => return format!("observe ({} != {})", self.integer(), self.rng.u8(..5)),
            1 => return format!("yields (flip {}) ({} == 1)", self.chance(depth), self.integer()),
            2 => {
                let statement =
                    format!("{name} <- uniform [{}, {}]", self.chance(0), self.chance(0));
                self.chances.push(name);
                return statement;
            }
            3 => format!("bind (choose [{}, {}]) \\inner. inner", self.dist(0), self.dist(0)),
            _ => self.dist(depth),
        };
        self.integers.push(name.clone());
        format!("{name} <- {source}")
    }
}
