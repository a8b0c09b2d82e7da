//! Runs the examples of the README and of `docs/`, and follows their links.
//!
//! Each page has a scratch directory with `samples/` in it. What happens to a fenced block depends
//! on the words after the fence:
//!
//! | block | what happens |
//! |---|---|
//! | `lp` | it must pass `lpc check` |
//! | `lp title=NAME` | it is saved as `NAME`, and must pass `lpc check` unless a command names it |
//! | `console` | `sh` runs each `$ command`, which must print the lines below it: output, then errors |
//! | anything else | nothing |

mod architecture;
mod limits;
mod links;
mod page;
mod standard;

use lp_tests::Scratch;

use self::page::{Block, Page};

#[test]
fn examples_print_what_the_pages_say() {
    let faults: Vec<_> = std::thread::scope(|scope| {
        let pages = Page::all().into_iter().map(|page| scope.spawn(move || faults_in(&page)));
        pages.collect::<Vec<_>>().into_iter().flat_map(|page| page.join().unwrap()).collect()
    });
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

#[test]
fn the_page_on_the_paper_shows_every_rule() {
    let page = Page::read("docs/paper.md");
    let lines: Vec<_> = page.blocks.iter().flat_map(|block| &block.lines).collect();
    for rule in lpc::Rule::ALL
        .iter()
        .map(|rule| rule.name())
        .filter(|name| !["unfold", "iter"].contains(name))
    {
        assert!(
            lines.iter().any(|line| line.starts_with('^') && line.ends_with(&format!("^ {rule}"))),
            "{rule}"
        );
    }
}

#[test]
fn a_wrong_example_is_noticed() {
    let count = |text: &str| faults_in(&Page::new("page.md", text)).len();
    assert_eq!(count("```lp title=a.lp\n()\n```\n```console\n$ lpc run a.lp\n()\n```"), 0);
    assert_eq!(count("```lp title=a.lp\n()\n```\n```console\n$ lpc run a.lp\ninl(())\n```"), 1);
    assert_eq!(count("```lp title=a.lp\nfst ()\n```\n```lp\nfst ()\n```\n```\n()\n```"), 3);
}

#[test]
fn the_readme_runs_a_sample() {
    let readme = Page::read("README.md");
    let mut lines = readme.blocks.iter().flat_map(|block| &block.lines);
    let line = lines.find(|line| line.starts_with("cargo run")).expect("a command to run");
    let command = line.replace("cargo run --release --bin ", "").replace(" -- ", " ");
    assert!(command.contains("lpc build") && command.contains("lpvm run"), "{command}");
    let scratch = Scratch::with_samples();
    assert_eq!(
        scratch.shell(&command).success(),
        scratch.lpc(&["run", "samples/asia.lp"]).success()
    );
}

fn faults_in(page: &Page) -> Vec<String> {
    let scratch = Scratch::with_samples();
    let mut faults = Vec::new();
    for block in &page.blocks {
        let found = match block.kind.split_once(" title=").unwrap_or((&block.kind, "")) {
            ("console", _) => replay(&scratch, block),
            ("lp", title) => Vec::from_iter(check(&scratch, page, block, title)),
            ("", _) => vec!["the block does not say what it holds".into()],
            _ => Vec::new(),
        };
        faults.extend(found.iter().map(|fault| format!("{}:{}: {fault}", page.path, block.line)));
    }
    faults
}

fn check(scratch: &Scratch, page: &Page, program: &Block, title: &str) -> Option<String> {
    let name = if title.is_empty() { "untitled.lp" } else { title };
    scratch.write(name, program.lines.join("\n") + "\n");
    let consoles = page.blocks.iter().filter(|block| block.kind == "console");
    if consoles.flat_map(|block| &block.lines).any(|line| is_command(line) && line.contains(name)) {
        return None;
    }
    let output = scratch.lpc(&["check", name]);
    (output.code != 0).then_some(output.stderr)
}

fn replay(scratch: &Scratch, console: &Block) -> Vec<String> {
    let mut faults = Vec::new();
    for exchange in console.lines.chunk_by(|_, next| !is_command(next)) {
        let Some(command) = exchange[0].strip_prefix("$ ") else {
            faults.push("a console block starts with `$ `".into());
            continue;
        };
        let output = scratch.shell(command);
        let printed = output.stdout + &output.stderr;
        let said = exchange[1..].join("\n");
        // Editors strip the spaces that end a line.
        let [printed_lines, said_lines] =
            [&printed, &said].map(|text| text.trim_end().lines().map(str::trim_end));
        if !printed_lines.eq(said_lines) {
            faults
                .push(format!("$ {command}\n--- the page says\n{said}\n--- it prints\n{printed}"));
        }
    }
    faults
}

fn is_command(line: &str) -> bool {
    line.starts_with("$ ")
}
