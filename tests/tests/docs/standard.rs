//! `docs/std.md` is made from the comments in the source of `std`, and the types that it has.

use std::{env, fs};

use lp_tests::{Scratch, repository};

const PREFACE: &str = "# `std`

What [`import std`](models.md) brings in. `Top` is the type of weights, and a [`number`](numbers.md) is an `Int` or a weight.
This page is made from the comments in [the library's source](../compiler/front/src/std), by `LP_UPDATE=1 cargo test -p lp-tests --test docs standard`.
";

#[test]
fn the_reference_page_is_current() {
    let page = page(lp_front::STD_SOURCE);
    let path = repository().join("docs/std.md");
    if env::var_os("LP_UPDATE").is_some() {
        fs::write(&path, &page).unwrap();
    }
    assert_eq!(fs::read_to_string(path).unwrap(), page);
}

fn page(source: &str) -> String {
    let mut page = PREFACE.to_owned();
    let mut comment = None;
    let mut is_in_table = false;
    for line in source.lines() {
        if let Some(heading) = line.strip_prefix("-- # ") {
            page += &format!("\n## {heading}\n");
            is_in_table = false;
        } else if let Some(text) = line.strip_prefix("-- | ") {
            comment = Some(text);
        } else if let Some([name, ty]) = declaration(line) {
            if !std::mem::replace(&mut is_in_table, true) {
                page += "\n| | type | |\n|---|---|---|\n";
            }
            let comment = comment.take().unwrap_or_else(|| panic!("`{name}` has no comment"));
            let cells = [&format!("`{name}`"), &format!("`{ty}`"), comment]
                .map(|cell| cell.replace('|', "\\|"));
            page += &format!("| {} |\n", cells.join(" | "));
        } else if let Some(text) = comment.take() {
            page += &format!("\n{text}\n");
        }
    }
    page
}

/// What a line exports: the name with its parameters, and the type.
fn declaration(line: &str) -> Option<[String; 2]> {
    let (keyword, rest) = line.split_once(' ')?;
    let (head, body) = rest.trim_start_matches("rec ").split_once(" =")?;
    match keyword {
        "data" | "type" => Some([head.into(), body.trim().into()]),
        "def" if !head.starts_with('_') => {
            let name = head.split(' ').next()?;
            let scratch = Scratch::with_file(
                "alias.lp",
                format!("scalars real import std def alias = {name}"),
            );
            let checked = scratch.lpc(&["check", "alias.lp"]).success();
            Some([without_annotations(head), checked.trim().split_once(" : ")?.1.into()])
        }
        _ => None,
    }
}

/// `take (n : Int) xs : List A` as `take n xs`.
fn without_annotations(head: &str) -> String {
    let mut depth = 0;
    let mut words = Vec::new();
    for word in head.split(' ') {
        match (depth, word) {
            (0, ":") => break,
            (0, _) => words.push(word.trim_start_matches('(')),
            _ => {}
        }
        depth = depth + word.matches('(').count() - word.matches(')').count();
    }
    words.join(" ")
}
