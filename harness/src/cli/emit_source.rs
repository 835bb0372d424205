//! `scopesmith gen --emit c|cpp|rust|kotlin`.

use std::path::Path;

use super::generate::{Args, Emit};
use super::output;
use crate::input::{Error, write_atomically};
use crate::program::source::{Language, Member, Style, emit};
use crate::suite::read_case;

pub(super) fn run(args: &Args) -> Result<(), Error> {
    let language = match args.emit {
        Emit::Cpp => Language::Cpp,
        Emit::Rust => Language::Rust,
        Emit::Kotlin => Language::Kotlin,
        _ => Language::C,
    };
    let generate = || Ok(language.generate(args.seed.unwrap_or_default(), args.size.size));
    let case = args.case.as_deref().map_or_else(generate, read_case)?;
    if !language.can_print(&case.program) {
        return Err(Error("the case has lambdas, which C lacks; use --emit cpp".into()));
    }
    let folder = args.output.as_deref().filter(|path| is_folder(path, language));
    let style = Style { language, one_file: folder.is_none(), freestanding: false };
    let files = emit(&[Member { program: &case.program, slot: None }], style).files;
    match folder {
        Some(folder) => {
            files.iter().try_for_each(|file| write_atomically(&folder.join(&file.path), file.text.as_bytes()))
        }
        None => output::to(args.output.as_deref(), files[0].text.as_bytes()),
    }
}

fn is_folder(path: &Path, language: Language) -> bool {
    let is_source = |extension: &str| {
        extension == language.extension() || (language == Language::Cpp && matches!(extension, "cc" | "cxx"))
    };
    let has_extension = path.extension().and_then(|extension| extension.to_str()).is_some_and(is_source);
    path.is_dir() || !(has_extension || path.exists() || path.as_os_str() == "-")
}
