//! The identity at a type, to give files to.

use lpc::{
    Budget, Diagnostic, Format, Module, Notation, Optimisation, Options, Program, Source, Style,
    Term, Value,
};

const DECLARATIONS: &str = "
    import std
    data Sky = Sun | Rain | LightRain | Na
    data Day = Day { city : String, sky : Sky, rainFall : Option Top }
    data Count = Count { n : Int }
    data Point = Point { x : Top, y : Top }
    data Trip = Trip { at : Point, legs : Int /\\ Int }
    data Gaps = Gaps { a : Option Int, b : Option Int }
    data Tree = Tree { label : Int, kids : List Tree }
    data Nest = End | Nest (Int /\\ List Nest /\\ Int)";

pub(crate) fn term(domain: &str, main: &str) -> Term {
    let source =
        Source::new("main.lp", format!("scalars {domain}{DECLARATIONS}\ndef main = {main}"));
    Program::check(&source, &Options::default(), &Budget::default()).unwrap().main().unwrap()
}

pub(crate) fn written(value: &Value, format: Format) -> String {
    let mut out = Vec::new();
    value.write(format, Notation::Ascii, &mut out).unwrap();
    String::from_utf8(out).unwrap().trim_end().to_owned()
}

pub(crate) struct Echo {
    term: Term,
    pub(crate) module: Module,
}

impl Echo {
    pub(crate) fn new(domain: &str, ty: &str) -> Self {
        let term = term(domain, &format!("\\(x : {ty}). x"));
        Self { module: term.compile(Optimisation::Full, &Budget::default()).unwrap(), term }
    }

    /// What the machine gives for a file, which the reference must give too.
    pub(crate) fn value(&self, file: &str, text: &str) -> Result<Value, Diagnostic> {
        let (arguments, budget) = (&[Source::new(file, text)], &Budget::default());
        let run = self.module.run(arguments, budget).map(|outcome| outcome.value);
        let summary = |result: &Result<Value, Diagnostic>| match result {
            Ok(value) => Ok((written(value, Format::Text), value.warnings().len())),
            Err(error) => Err(error.message.clone()),
        };
        assert_eq!(summary(&run), summary(&self.term.denote(arguments, budget)), "{text}");
        run
    }

    /// The value's text, and then the message of each warning on a line of its own.
    #[track_caller]
    pub(crate) fn text(&self, file: &str, text: &str) -> String {
        let value = match self.value(file, text) {
            Ok(value) => value,
            Err(error) => panic!("{text}\n{}", error.render(Style::Plain)),
        };
        let warnings = value.warnings().iter().map(|warning| format!("\n{warning}"));
        written(&value, Format::Text) + &warnings.collect::<String>()
    }

    /// The file is refused, with each of these words in the error.
    #[track_caller]
    pub(crate) fn refuses(&self, file: &str, text: &str, words: &[&str]) {
        let error = match self.value(file, text) {
            Ok(value) => panic!("{text}\nis read as {}", written(&value, Format::Text)),
            Err(error) => error.render(Style::Plain),
        };
        assert!(words.iter().all(|word| error.contains(word)), "{words:?}\n{error}");
    }
}
