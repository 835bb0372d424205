//! `scopesmith gen --emit LANGUAGE`: writes a program as one source file, or as a folder of them.

use std::path::Path;

use super::output;
use crate::input::{self, Error, write_atomically};
use crate::language;
use crate::language::{BatchProgram, EmitOptions, Language, Runtime, emit, lacks};
use crate::program::Program;

pub(super) fn write(program: &Program, language: &'static dyn Language, path: Option<&Path>) -> Result<(), Error> {
    if let Some(what) = lacks(language, program) {
        let other = language::ALL.iter().find(|other| lacks(**other, program).is_none());
        let advice = other.map_or_else(String::new, |other| format!("; use --emit {other}"));
        return Err(Error(format!("the case has {what}, which {language} lacks{advice}")));
    }
    let folder = path.filter(|path| is_folder(path, language));
    let style = EmitOptions { language, one_file: folder.is_none(), runtime: Runtime::EmbeddedRecorder };
    let files = emit(&[BatchProgram { program, slot: None }], style).files;
    match folder {
        Some(folder) => {
            // The runtime marks a folder as an earlier output.
            let runtime = folder.join(&files[1].path);
            let is_ours = runtime.is_file() && String::from_utf8_lossy(&input::read(&runtime)?).contains("probe(");
            let mut paths = files.iter().map(|file| folder.join(&file.path));
            if let Some(path) = paths.find(|path| path.exists() && !is_ours) {
                return Err(Error::at(&path, "gen would overwrite this file; give --output a folder of its own"));
            }
            for file in &files {
                write_atomically(&folder.join(&file.path), file.text.as_bytes())?;
            }
            Ok(())
        }
        None => output::replacing(path, files[0].text.as_bytes(), "a generated program", |old| {
            let text = String::from_utf8_lossy(old);
            // Earlier releases printed a path where there is now a checksum.
            text.contains("probe(") && (text.contains(" checksum ") || text.contains("path1"))
        }),
    }
}

fn is_folder(path: &Path, language: &'static dyn Language) -> bool {
    let is_source = |extension: &str| language.extensions().contains(&extension);
    let has_extension = path.extension().and_then(|extension| extension.to_str()).is_some_and(is_source);
    path.is_dir() || !(has_extension || path.exists() || output::is_stdout(path))
}
