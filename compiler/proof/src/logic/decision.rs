//! The three answers of `prove`, each with its evidence.

use std::fmt::Write;

use lp_base::diagnostic::Diagnostic;
use lp_bytecode::types::Notation;
use serde_json::Value as Json;

use crate::branches::Branches;

/// Whether a formula is a theorem of intuitionistic logic.
#[derive(Clone, Debug)]
pub enum Decision {
    /// The formula is a theorem.
    Theorem {
        /// A closed proof that the type checker has accepted. It starts with a λ for each hypothesis of a sequent.
        term: String,
        /// What the term proves, with the hypotheses of a sequent as premises.
        formula: String,
        /// How many different proofs the term joins by `||`.
        proofs: usize,
    },
    /// The formula is no theorem.
    NonTheorem {
        /// A Kripke model whose first world does not force the formula, as checked by evaluating it there.
        worlds: Vec<World>,
        /// Whether the formula holds by truth tables, unless that is too hard to tell.
        is_classical: Option<bool>,
    },
    /// The search stopped, for this reason.
    Unknown(Diagnostic),
}

/// A world of a Kripke model.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct World {
    /// The atoms that hold in this world.
    pub atoms: Vec<String>,
    /// The positions of the worlds directly above it, which come later in the list.
    pub above: Vec<usize>,
}

impl Decision {
    /// A theorem is its proof alone, and a Kripke model is drawn as a tree. The text ends in a newline.
    pub fn text(&self, notation: Notation) -> String {
        match self {
            Self::Theorem { term, .. } => format!("{term}\n"),
            Self::Unknown(reason) => format!("unknown\nreason: {reason}\n"),
            Self::NonTheorem { worlds, is_classical } => {
                let classically = match is_classical {
                    Some(true) => "though it holds classically",
                    Some(false) => "and it fails classically too",
                    None => "and whether it holds classically was too hard to tell",
                };
                format!(
                    "not a theorem, {classically}\nIn this Kripke model, w0 does not force it:\n{}",
                    drawing(worlds, notation)
                )
            }
        }
    }

    /// One object, on one line.
    pub fn json(&self) -> String {
        let world = |World { atoms, above }: &World| {
            let atoms: Vec<_> = atoms.iter().map(|atom| Json::from(&**atom).to_string()).collect();
            format!(r#"{{"atoms": [{}], "above": {above:?}}}"#, atoms.join(", "))
        };
        match self {
            Self::Theorem { term, .. } => {
                format!(r#"{{"verdict": "theorem", "term": {}}}"#, Json::from(&**term))
            }
            Self::Unknown(_) => r#"{"verdict": "unknown"}"#.to_owned(),
            Self::NonTheorem { worlds, is_classical } => format!(
                r#"{{"verdict": "non-theorem", "classical": {}, "worlds": [{}]}}"#,
                Json::from(*is_classical),
                worlds.iter().map(world).collect::<Vec<_>>().join(", ")
            ),
        }
    }
}

/// Draws the worlds as a tree, with the worlds above a world as its children. A world that is reached again is only
/// named.
fn drawing(worlds: &[World], notation: Notation) -> String {
    let mut text = String::new();
    let mut is_drawn = vec![false; worlds.len()];
    let mut pending = vec![(0, 0, true)];
    let mut branches = Branches::new(notation);
    while let Some((position, depth, is_last)) = pending.pop() {
        _ = write!(text, "{}w{position}", branches.before(depth, is_last));
        let World { atoms, above } = &worlds[position];
        if std::mem::replace(&mut is_drawn[position], true) {
            text += " again\n";
            continue;
        }
        _ = writeln!(
            text,
            ": {}",
            if atoms.is_empty() { "no atoms".into() } else { atoms.join(", ") }
        );
        pending.extend(
            above.iter().rev().enumerate().map(|(place, &world)| (world, depth + 1, place == 0)),
        );
    }
    text
}
