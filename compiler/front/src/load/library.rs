//! `import std`, which reads the library once for each program, in the program's domain.

use std::sync::Arc;

use lp_base::source::Source;
use lp_bytecode::types::Type;

use super::{File, Loading, Role, Section, Stop};
use crate::core::ValueName;
use crate::names::{NamedType, Names};
use crate::standard;
use crate::text::{Dialect, Span, Text};

impl Loading<'_> {
    pub(super) fn import_std(&mut self, file: &mut File) -> Result<(), Stop> {
        let exports = match &self.checked.shared.library {
            Some(exports) => Arc::clone(exports),
            None => self.library()?,
        };
        self.bring_in(file, &exports);
        file.dialect = Dialect::Std;
        self.checked.program.types.has_plain_notation |= file.role != Role::Import;
        Ok(())
    }

    fn library(&mut self) -> Result<Arc<Names>, Stop> {
        let text = &Text::new(Source::new(standard::NAME, standard::SOURCE), Dialect::Std);
        let mut file = File {
            text,
            role: Role::Library,
            directory: Default::default(),
            names: Names::default(),
            has_domain: true,
            section: Section::Declarations,
            dialect: Dialect::Std,
            source: None,
        };
        let built_in = self.built_in_names(text);
        self.bring_in(&mut file, &built_in);
        self.file(&mut file)?;
        if let Some(ValueName::Definition(range)) = file.names.value(standard::RANGE) {
            self.checked.shared.range = Some(range);
        }
        file.names.values.retain(|name, _| !name.starts_with('_'));
        Ok(Arc::clone(self.checked.shared.library.insert(Arc::new(file.names))))
    }

    fn built_in_names(&mut self, text: &Text) -> Names {
        let types = &mut self.checked.program.types;
        let outcome = types.intern(Type::Var(0));
        let dist = types.intern(Type::Dist(outcome));
        let mut names = Names::default();
        let nowhere = Span::from(0..0);
        let atoms = standard::ATOMS.map(|(name, ty)| (name, 0, ty));
        for (name, parameters, body) in atoms.into_iter().chain([(standard::DIST, 1, dist)]) {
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
