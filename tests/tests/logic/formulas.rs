//! Random formulas, and what they mean in a Kripke model. Nothing here is shared with the prover.

use std::fmt;

use fastrand::Rng;
use lpc::World;

const ATOMS: [&str; 5] = ["A", "B", "C", "D", "E"];

pub(crate) enum Formula {
    Atom(&'static str),
    Top,
    Bot,
    Not(Box<Formula>),
    Binary(&'static str, Box<[Formula; 2]>),
}

impl Formula {
    /// A formula with so many occurrences of atoms and constants.
    pub(crate) fn random(leaves: u32, atoms: usize, rng: &mut Rng) -> Self {
        if rng.u8(..6) == 0 {
            return Self::Not(Self::random(leaves, atoms, rng).into());
        } else if leaves > 1 {
            let left = rng.u32(1..leaves);
            let connective = ["->", "->", "->", "/\\", "\\/", "\\/", "<->"][rng.usize(..7)];
            return Self::Binary(
                connective,
                [left, leaves - left].map(|leaves| Self::random(leaves, atoms, rng)).into(),
            );
        }
        match rng.u8(..30) {
            0 => Self::Top,
            1 => Self::Bot,
            _ => Self::Atom(ATOMS[rng.usize(..atoms)]),
        }
    }

    /// Whether each world forces the formula. A world must come before those above it, and they must keep its atoms.
    pub(crate) fn forcing(&self, worlds: &[World]) -> Vec<bool> {
        let implies = |a: &[bool], b: &[bool]| {
            let mut holds = vec![true; worlds.len()];
            for (at, world) in worlds.iter().enumerate().rev() {
                assert!(world.above.iter().all(|&later| later > at
                    && world.atoms.iter().all(|atom| worlds[later].atoms.contains(atom))));
                holds[at] = (!a[at] || b[at]) && world.above.iter().all(|&later| holds[later]);
            }
            holds
        };
        let each = |a: &[bool], b: &[bool], join: fn(bool, bool) -> bool| {
            a.iter().zip(b).map(|(&a, &b)| join(a, b)).collect()
        };
        match self {
            Self::Atom(atom) => {
                worlds.iter().map(|world| world.atoms.iter().any(|forced| forced == atom)).collect()
            }
            Self::Top | Self::Bot => vec![matches!(self, Self::Top); worlds.len()],
            Self::Not(negated) => implies(&negated.forcing(worlds), &Self::Bot.forcing(worlds)),
            Self::Binary(connective, parts) => {
                let [a, b] = parts.each_ref().map(|part| part.forcing(worlds));
                match *connective {
                    "->" => implies(&a, &b),
                    "<->" => each(&implies(&a, &b), &implies(&b, &a), |a, b| a && b),
                    "/\\" => each(&a, &b, |a, b| a && b),
                    _ => each(&a, &b, |a, b| a || b),
                }
            }
        }
    }

    pub(crate) fn is_tautology(&self) -> bool {
        (0..1 << ATOMS.len()).all(|row| {
            let atoms = (0..)
                .zip(ATOMS)
                .filter(|(bit, _)| row >> bit & 1 == 1)
                .map(|(_, atom)| atom.to_owned())
                .collect();
            self.forcing(&[World { atoms, above: Vec::new() }])[0]
        })
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Atom(atom) => out.write_str(atom),
            Self::Top => out.write_str("Top"),
            Self::Bot => out.write_str("Bot"),
            Self::Not(negated) => write!(out, "~{negated}"),
            Self::Binary(connective, parts) => {
                write!(out, "({} {connective} {})", parts[0], parts[1])
            }
        }
    }
}
