//! `scopesmith encode`: writes a case as a file of one format.

use std::path::PathBuf;

use super::args::format_parser;
use super::generate::inexpressible;
use super::{Exit, output};
use crate::format::Format;
use crate::input::{self, Error};
use crate::round_trip::check_dialect;
use crate::suite::read_case;

/// Write a case as a file of one format.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  scopesmith encode seven.case --format dwarf --dialect version=4 -o seven.elf")]
pub struct Args {
    /// A case file, as `gen` prints it.
    case: PathBuf,
    /// The format.
    #[arg(long, value_name = "F", value_parser = format_parser())]
    format: Format,
    /// Set one of the choices that `dialects` lists, over the case's own. `default` resets them all. May be repeated.
    #[arg(long, value_name = "KEY=VALUE", value_delimiter = ',')]
    dialect: Vec<String>,
    /// The file to write. Companions, such as a .dwo, go beside it.
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

impl Args {
    pub(super) fn run(self) -> Result<Exit, Error> {
        let mut case = read_case(&self.case)?;
        for setting in &self.dialect {
            if setting == "default" {
                case.dialect.clear();
            } else {
                let (key, value) = check_dialect(self.format, setting).map_err(|error| Error(error.to_string()))?;
                case.dialect.insert(key.into(), value.into());
            }
        }
        let code = case.compile()?;
        let refuse = |why| inexpressible(self.format, why);
        let plan = self.format.plan(&case, &code).map_err(refuse)?;
        let encoded = plan.backend.encode(&plan.truth).map_err(refuse)?;
        if let Err(why) = plan.backend.expected(&plan.truth) {
            output::note(format_args!("warning: {}; the file will not decode to the truth", refuse(why)));
        }
        input::refuse_same_file(&self.output, &self.case)?;
        let is_repeat = input::is_decodable(&self.output);
        for (name, _) in &encoded.companions {
            let path = self.output.with_file_name(name.as_str());
            input::refuse_same_file(&path, &self.case)?;
            input::refuse_other_kind(&path, "an encoded case's", |_| is_repeat || input::is_decodable(&path))?;
        }
        output::replacing(Some(&self.output), &encoded.bytes, "of a format that scopesmith writes", |_| is_repeat)?;
        input::mark_executable(&self.output, &encoded.bytes)?;
        for (name, bytes) in &encoded.companions {
            input::write_atomically(&self.output.with_file_name(name.as_str()), bytes)?;
        }
        Ok(Exit::Holds)
    }
}
