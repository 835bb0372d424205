//! Puts printed programs together with a `main` that runs them, and with what stands behind `probe`.

use super::Language;
use super::map::SiteMap;
use super::printer::{BatchProgram, PrintedProgram, SourceFile, print};
use super::recorder::Runtime;
use super::syntax::MainFileNeeds;

/// How to print.
#[derive(Clone, Copy, Debug)]
pub struct EmitOptions {
    pub language: &'static dyn Language,
    /// Every function goes into `main`'s file. Only for a single program.
    pub one_file: bool,
    pub runtime: Runtime,
}

pub struct Emitted {
    /// `main` comes first and then, unless that holds everything, the runtime.
    pub files: Vec<SourceFile>,
    /// One for each member.
    pub maps: Vec<SiteMap>,
}

/// Source that runs each of the programs in turn. A member's files do not depend on the other members.
pub fn emit(members: &[BatchProgram<'_>], style: EmitOptions) -> Emitted {
    let syntax = style.language;
    let main_path = format!("main.{}", style.language.extensions()[0]);
    let programs: Vec<PrintedProgram> =
        members.iter().map(|&member| print(member, syntax, style.one_file.then_some(&main_path))).collect();
    let uses = |word: &str| {
        programs
            .iter()
            .any(|program| program.in_main.contains(word) || program.files.iter().any(|file| file.text.contains(word)))
    };
    let entries: Vec<_> = programs.iter().map(|program| (program.slot, program.entry_call.as_str())).collect();
    let parts = syntax.main_file_parts(&MainFileNeeds {
        runtime: style.runtime,
        one_file: style.one_file,
        entries: &entries,
        uses: &uses,
    });

    let mut main = parts.top;
    let mut files: Vec<SourceFile> =
        parts.runtime.map(|text| SourceFile::new(syntax.file_name("probe"), text)).into_iter().collect();
    let mut maps = Vec::new();
    for mut program in programs {
        main += &program.in_main;
        if style.one_file {
            program.map.move_down(main.lines().count() as u32);
            main.extend(program.files.into_iter().map(|file| file.text));
        } else {
            files.extend(program.files);
        }
        maps.push(program.map);
    }
    files.insert(0, SourceFile::new(main_path, main + &parts.bottom));
    Emitted { files, maps }
}
