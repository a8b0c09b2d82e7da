//! `import std`, which declares the library's types and names once for each program.

use std::sync::Arc;

use lp_base::source::Source;
use lp_bytecode::types::Type;

use super::{File, Loading, Role, Section, Stop};
use crate::core::{LibraryDefinition, ValueName};
use crate::library::{self, Library};
use crate::names::{NamedType, Names};
use crate::standard::{self, Heading};
use crate::text::{Dialect, Span, Text};

impl Loading<'_> {
    pub(super) fn import_std(&mut self, file: &mut File) -> Result<(), Stop> {
        let library = match &self.checked.shared.library {
            Some(library) => Arc::clone(library),
            None => self.library()?,
        };
        self.bring_in(file, &library.exports);
        file.dialect = Dialect::Std;
        self.checked.program.types.has_plain_notation |= file.role != Role::Import;
        Ok(())
    }

    fn library(&mut self) -> Result<Arc<Library>, Stop> {
        let text = Text::new(Source::new(standard::NAME, standard::SOURCE), Dialect::Std);
        let mut file = File {
            text: &text,
            role: Role::Library,
            directory: Default::default(),
            names: Names::default(),
            has_domain: true,
            section: Section::Declarations,
            dialect: Dialect::Std,
            source: None,
        };
        let built_in = self.built_in_names(&text);
        self.bring_in(&mut file, &built_in);
        let mut definitions = Vec::new();
        for Heading { start, definition, .. } in standard::headings() {
            // An editor that shows `std` itself needs each definition read now, as in any other file.
            match definition.map(Span::from).filter(|_| self.recording.of(&file).is_none()) {
                Some(name) => {
                    let entry =
                        self.entry(&text, name, Some(ValueName::Library(definitions.len())));
                    file.names.values.insert(text.slice(name).into(), entry);
                    definitions.push((name, start));
                }
                None => {
                    let parsed = library::parse(
                        start,
                        &text,
                        &file.names,
                        &self.checked.program,
                        self.budget,
                    );
                    self.declarations(&mut file, &[parsed.map_err(Stop)?])?;
                }
            }
            if let Some(ValueName::Constructor(list, _)) = file.names.value("Nil") {
                self.checked.program.types.list = Some(list);
            }
            self.checked.shared.range = file.names.value(standard::RANGE);
        }
        let mut names = file.names;
        names.give_way(standard::gives_way);
        let mut exports = names.clone();
        exports.values.retain(|name, _| !name.starts_with('_'));
        let (program, shared) = (&mut self.checked.program, &mut self.checked.shared);
        program.library = vec![LibraryDefinition::Unchecked; definitions.len()];
        let library = Arc::new(Library { text, names, exports: Arc::new(exports), definitions });
        shared.library = Some(Arc::clone(&library));
        // An editor shows the type of any name that it can complete.
        if self.recording.0.is_some() {
            library::check_all(program, shared, self.budget).map_err(Stop)?;
        }
        Ok(library)
    }

    fn built_in_names(&mut self, text: &Text) -> Names {
        let mut names = Names::default();
        let nowhere = Span::from(0..0);
        for (name, parameters, former) in standard::TYPES {
            let types = &mut self.checked.program.types;
            let variables = [0, 1].map(|number| types.intern(Type::Var(number)));
            let body = types.intern(former(variables));
            names.types.insert(
                name.into(),
                self.entry(text, nowhere, Some(NamedType { parameters, body })),
            );
        }
        for (name, truth) in standard::TRUTHS {
            names
                .values
                .insert(name.into(), self.entry(text, nowhere, Some(ValueName::Truth(truth))));
        }
        names
    }
}
