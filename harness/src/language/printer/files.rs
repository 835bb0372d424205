//! Decides which printed source file each function goes into, and writes the includes that join those files.

use super::identifier;
use super::output::{SourceFile, UNITS_MACRO};
use crate::language::Language;
use crate::program::{Action, FunctionId, Inlining, Program};

/// Without separate units, `main`'s file includes one header for each entry of `Program::files`.
///
/// With them, each of those entries is split. What callers must see the body of goes into a header, and
/// `common.h` includes all those. The rest goes into a unit. `main`'s file includes the entry's unit, and also
/// the other units unless the compiler's command defines [`UNITS_MACRO`] to say that it compiles them itself.
///
/// With modules instead, a file's functions that the library can hold go into a second file, which is compiled first.
pub struct Files<'a> {
    program: &'a Program,
    syntax: &'a dyn Language,
    is_one_file: bool,
    /// The name of `common.h`, if there are units.
    common: Option<String>,
    /// By function. Empty if there is no library.
    is_in_library: Vec<bool>,
    /// One for each of the program's files, and then as many units or files of the library.
    files: Vec<SourceFile>,
}

impl<'a> Files<'a> {
    pub fn new(program: &'a Program, syntax: &'a dyn Language, suffix: &str, only_file: Option<&String>) -> Self {
        if let Some(path) = only_file {
            return Self {
                program,
                syntax,
                is_one_file: true,
                common: None,
                is_in_library: Vec::new(),
                files: vec![SourceFile::new(path, "")],
            };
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
                is_compiled_separately: index != entry.0,
                ..SourceFile::new(syntax.unit_name(stem), syntax.include(common))
            };
            files.extend(stems.iter().enumerate().map(unit));
        }
        let is_in_library =
            if program.separate_units && syntax.constructs().modules { library(program) } else { Vec::new() };
        if !is_in_library.is_empty() {
            files.extend(stems.iter().map(|stem| SourceFile {
                is_compiled_separately: true,
                ..SourceFile::new(syntax.file_name(&format!("{stem}_library")), "")
            }));
        }
        Self { program, syntax, is_one_file: false, common, is_in_library, files }
    }

    /// Whether the function is defined in one unit, and called from any.
    pub fn has_external_linkage(&self, id: FunctionId) -> bool {
        let function = &self.program[id];
        self.common.is_some() && function.inlining != Inlining::Always && function.lambda_parameters.is_empty()
    }

    pub fn file_for(&mut self, id: FunctionId) -> &mut SourceFile {
        let is_apart = self.has_external_linkage(id) || self.is_in_library.get(id.0) == Some(&true);
        let index = self.program[id].file.0 + usize::from(is_apart) * self.program.files.len();
        &mut self.files[if self.is_one_file { 0 } else { index }]
    }

    /// Gives the files, and the text by which `main`'s file includes them.
    pub fn finish(mut self, declarations: String) -> (Vec<SourceFile>, String) {
        self.files.retain(|file| self.is_in_library.is_empty() || !file.text.is_empty());
        if !self.is_in_library.is_empty()
            && let Some(last) = self.files.last_mut().filter(|file| file.is_compiled_separately)
        {
            // The library is compiled first, so it has to hold the types.
            last.text += &declarations;
            return (self.files, String::new());
        }
        let include = |file: &SourceFile| self.syntax.include(&file.path);
        let Some(common) = self.common else {
            let includes: String =
                if self.is_one_file { String::new() } else { self.files.iter().map(include).collect() };
            return (self.files, declarations + &includes);
        };
        let mut units = self.files.split_off(self.program.files.len());
        units.retain(|unit| unit.text != self.syntax.include(&common));
        self.files.retain(|header| !header.text.is_empty());
        let [headers, main_unit, others] =
            [(&self.files, false), (&units, false), (&units, true)].map(|(files, is_compiled_separately)| {
                files
                    .iter()
                    .filter(|file| file.is_compiled_separately == is_compiled_separately)
                    .map(include)
                    .collect::<String>()
            });
        let text = format!("#pragma once\n{}{declarations}{headers}", self.syntax.include("probe.h"));
        let files = [vec![SourceFile::new(common, text)], self.files, units].concat();
        (files, format!("{main_unit}#ifndef {UNITS_MACRO}\n{others}#endif\n"))
    }
}

/// By function, whether it lies outside the entry's file and calls only such functions.
fn library(program: &Program) -> Vec<bool> {
    let (entry_file, mut is_in_library) = (program.functions[program.functions.len() - 1].file, Vec::<bool>::new());
    for function in &program.functions {
        let mut fits = function.file != entry_file;
        function.body.walk(&mut |statement| {
            fits &= !matches!(&statement.action, Action::Call(call) if is_in_library.get(call.callee.0) == Some(&false));
        });
        is_in_library.push(fits);
    }
    is_in_library
}
