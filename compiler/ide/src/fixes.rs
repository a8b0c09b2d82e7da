//! Edits that mend an error: a proof for a hole, and arms for a `case`.

use lp_base::budget::Budget;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_base::source::Place;
use lp_base::syntax::{continues_name, is_line_end, quoted};

use super::document::nodes_around;
use super::format::usual_line_end;
use super::{Document, Edit, Fix};
use lp_front::SyntaxKind::{
    Arm, Binding, Case, Comment, Definition, File, Lambda, Let, Parenthesised, Tuple,
};

type Pattern = String;

/// Nested patterns are found missing one at a time, and each takes a check of the source.
const MAX_CHECKS: usize = 16;

impl Document {
    /// What mends one of this document's diagnostics, if anything is known to.
    pub fn fix(&self, diagnostic: &Diagnostic, budget: &Budget) -> Result<Option<Fix>> {
        match (&diagnostic.kind, diagnostic.place()) {
            (DiagnosticKind::Hole { filling: Some(proof), .. }, Some(hole)) => {
                self.fill(hole, proof, budget).map(Some)
            }
            (DiagnosticKind::MissingArms { patterns }, Some(keyword)) => {
                self.add_arms(keyword, patterns, budget)
            }
            _ => Ok(None),
        }
    }

    fn fill(&self, hole: &Place, proof: &str, budget: &Budget) -> Result<Fix> {
        let around = nodes_around(self.tree(budget)?.root(), hole.range().end);
        let parent = around.iter().rev().nth(1).map(|it| it.kind());
        let stands_alone = matches!(
            parent,
            Some(File | Definition | Lambda | Arm | Binding | Let | Parenthesised | Tuple)
        );
        let is_bare = stands_alone || proof.chars().all(continues_name);
        let is_touching = self.source.text()[..hole.range().start].ends_with(continues_name);
        let space = if is_touching { " " } else { "" };
        let text = if is_bare { format!("{space}{proof}") } else { format!("{space}({proof})") };
        Ok(Fix {
            title: format!("Fill the hole with {}", quoted(proof)),
            edit: Edit { range: hole.range(), text },
        })
    }

    fn add_arms(
        &self,
        keyword: &Place,
        patterns: &[Pattern],
        budget: &Budget,
    ) -> Result<Option<Fix>> {
        let around = nodes_around(self.tree(budget)?.root(), keyword.range().end);
        let Some(case) = around.into_iter().rfind(|it| it.kind() == Case) else { return Ok(None) };
        let Some(arm) = case.parts().filter(|it| it.kind() == Arm).last() else { return Ok(None) };
        let text = self.source.text();
        let line_start =
            text[..arm.range().start].rfind(is_line_end).map(|at| text.ceil_char_boundary(at + 1));
        let line =
            line_start.filter(|&start| start > case.range().start).map(|start| &text[start..]);
        // A comment after the last arm stays with it.
        let comment = case
            .children()
            .filter(|it| it.kind() == Comment && it.range().start >= arm.range().end)
            .last();
        let separator = match line {
            None if comment.is_none() => " ".to_owned(),
            _ => {
                let indentation =
                    line.map_or("  ", |line| &line[..line.len() - line.trim_start().len()]);
                format!("{}{indentation}", usual_line_end(text))
            }
        };
        let end = comment.unwrap_or(arm).range().end;
        let edit = |patterns: &[Pattern]| Edit {
            range: end..end,
            text: patterns.iter().map(|it| format!("{separator}| {it} -> ?")).collect(),
        };
        let edit = edit(&self.missing_patterns(keyword, patterns, edit, budget)?);
        Ok(Some(Fix { title: "Add the missing arms".into(), edit }))
    }

    /// The patterns that complete a `case`. `_` takes the place of literals, of hidden constructors, and of too many.
    fn missing_patterns(
        &self,
        keyword: &Place,
        first: &[Pattern],
        edit: impl Fn(&[Pattern]) -> Edit,
        budget: &Budget,
    ) -> Result<Vec<Pattern>> {
        let (mut good, mut next) = (Vec::new(), first.to_vec());
        for _ in 0..MAX_CHECKS {
            if next.iter().any(|it| has_literal(it)) {
                break;
            }
            let tried = [good.clone(), next].concat();
            let edit = edit(&tried);
            let added = edit.range.start..edit.range.start + edit.text.len();
            let mended = Self::new(&self.edited(&[edit]), &self.options, budget)?;
            let errors = mended
                .diagnostics()
                .iter()
                .filter(|it| !matches!(it.kind, DiagnosticKind::Hole { .. }));
            let is_near =
                |it: &Place| it.range() == keyword.range() || added.contains(&it.range().start);
            match errors.into_iter().find(|it| it.place().is_some_and(is_near)).map(|it| &it.kind) {
                None => return Ok(tried),
                Some(DiagnosticKind::MissingArms { patterns }) => {
                    (good, next) = (tried, patterns.clone())
                }
                Some(_) => break,
            }
        }
        good.push("_".into());
        Ok(good)
    }
}

fn has_literal(pattern: &str) -> bool {
    let mut words = pattern.split([' ', '(', '[']);
    words.any(|word| word.starts_with(|it: char| it.is_ascii_digit() || "-'\"".contains(it)))
}
