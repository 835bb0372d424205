//! Which file each function goes into, and how the files find each other.

use super::identifier;
use crate::program::source::syntax::Syntax;
use crate::program::source::{SourceFile, UNITS_MACRO};
use crate::program::{FunctionId, Inlining, Program};

/// Without separate units, `main`'s file includes one file for each of the program's.
///
/// With them, each of the program's files is split. What callers must see the body of goes into a header, and
/// `common.h` includes all those. The rest goes into a unit. `main`'s file includes the entry's unit.
pub struct Files<'a> {
    program: &'a Program,
    syntax: &'a dyn Syntax,
    is_one_file: bool,
    /// The name of `common.h`, if there are units.
    common: Option<String>,
    /// One for each of the program's files, and then as many units.
    files: Vec<SourceFile>,
}

impl<'a> Files<'a> {
    pub fn new(program: &'a Program, syntax: &'a dyn Syntax, suffix: &str, only_file: Option<&String>) -> Self {
        if let Some(path) = only_file {
            return Self { program, syntax, is_one_file: true, common: None, files: vec![SourceFile::new(path, "")] };
        }
        let entry = program.functions[program.functions.len() - 1].file;
        let mut stems: Vec<String> = Vec::new();
        for (index, file) in program.files.iter().enumerate() {
            let parts = file.rsplit_once('.').map_or(file.as_str(), |(stem, _)| stem).split('/');
            let stem =
                if index == entry.0 { "program".into() } else { parts.map(identifier).collect::<Vec<_>>().join("/") };
            let (plain, numbered) = (format!("{stem}{suffix}"), format!("{stem}{index}{suffix}"));
            let clashes = |other: &String| {
                syntax.file_name(other) == syntax.file_name(&plain)
                    || syntax.unit_name(other) == syntax.unit_name(&plain)
            };
            stems.push(if stem == "common" || stems.iter().any(clashes) { numbered } else { plain });
        }
        let mut files: Vec<_> =
            stems.iter().map(|stem| SourceFile::new(syntax.file_name(stem), syntax.file_preamble())).collect();
        let has_units = program.separate_units && syntax.abilities().separate_units;
        let common = has_units.then(|| syntax.file_name(&format!("common{suffix}")));
        if let Some(common) = &common {
            let unit = |(index, stem): (usize, &String)| SourceFile {
                is_unit: index != entry.0,
                ..SourceFile::new(syntax.unit_name(stem), syntax.include(common))
            };
            files.extend(stems.iter().enumerate().map(unit));
        }
        Self { program, syntax, is_one_file: false, common, files }
    }

    /// Whether the function is defined in one unit, and called from any.
    pub fn is_shared(&self, id: FunctionId) -> bool {
        let function = &self.program[id];
        self.common.is_some() && function.inlining != Inlining::Always && function.lambda_parameters.is_empty()
    }

    pub fn of(&mut self, id: FunctionId) -> &mut SourceFile {
        let index = self.program[id].file.0 + usize::from(self.is_shared(id)) * self.program.files.len();
        &mut self.files[if self.is_one_file { 0 } else { index }]
    }

    /// Gives the files, and what `main`'s says of them.
    pub fn finish(mut self, declarations: String) -> (Vec<SourceFile>, String) {
        let include = |file: &SourceFile| self.syntax.include(&file.path);
        let Some(common) = self.common else {
            let includes: String = self.files.iter().filter(|_| !self.is_one_file).map(include).collect();
            return (self.files, declarations + &includes);
        };
        let mut units = self.files.split_off(self.program.files.len());
        units.retain(|unit| unit.text != self.syntax.include(&common));
        self.files.retain(|header| !header.text.is_empty());
        let [headers, own, others] = [(&self.files, false), (&units, false), (&units, true)].map(|(files, is_unit)| {
            files.iter().filter(|file| file.is_unit == is_unit).map(include).collect::<String>()
        });
        let text = format!("#pragma once\n{}{declarations}{headers}", self.syntax.include("probe.h"));
        let files = [vec![SourceFile::new(common, text)], self.files, units].concat();
        (files, format!("{own}#ifndef {UNITS_MACRO}\n{others}#endif\n"))
    }
}
