//! Builds a program and its reference from sources, and builds it again with fewer passes.

use std::path::{Path, PathBuf};

use tempfile::TempDir;

use crate::campaign::CampaignError;
use crate::language::{self, Language, Platform};
use crate::tools::compiler::{BuildError, Compiler, Passes};
use crate::tools::process::{self, CommandLine, Finished, Output, path_text};

/// gcc's drivers compile these with the flags of C.
const FORTRAN_EXTENSIONS: [&str; 5] = ["f", "f90", "f95", "f03", "f08"];
const OTHER_EXTENSIONS: [&str; 2] = ["s", "i"];

pub struct SourceBuild {
    pub compiler: Compiler,
    pub version: String,
    pub passes: Passes,
    pub sources: Vec<PathBuf>,
    folder: TempDir,
}

/// One of the programs that are built.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Product {
    Tested,
    Reference,
    /// The tested program with some passes turned off.
    Trial,
}

impl Product {
    fn name(self) -> &'static str {
        match self {
            Self::Tested => "program",
            Self::Reference => "reference",
            Self::Trial => "trial",
        }
    }
}

fn has_extension(source: &Path, extensions: &[&str]) -> bool {
    source.extension().is_some_and(|extension| extensions.iter().any(|other| extension.eq_ignore_ascii_case(other)))
}

fn language_of(source: &Path) -> Option<&'static dyn Language> {
    let is_like_c = has_extension(source, &FORTRAN_EXTENSIONS) || has_extension(source, &OTHER_EXTENSIONS);
    let extension = if is_like_c { "c" } else { source.extension()?.to_str()? };
    let is_supported =
        |language: &&dyn Language| language.platform() == Platform::Native && language.second_format().is_none();
    language::ALL.iter().copied().filter(is_supported).find(|language| language.extensions().contains(&extension))
}

impl SourceBuild {
    pub fn new(
        command: CommandLine,
        sources: Vec<PathBuf>,
        timeout: std::time::Duration,
    ) -> Result<Self, CampaignError> {
        for source in &sources {
            source.metadata().map_err(CampaignError::at(source))?;
        }
        let language = sources.iter().find_map(|source| language_of(source)).ok_or_else(|| {
            let cause = "--command builds C, C++, Fortran and Rust sources. Build any other program yourself, and name it and its --reference";
            CampaignError::at(&sources[0])(cause)
        })?;
        let compiler = Compiler { language, command, no_run: false, runner: None, timeout };
        let version = compiler.version()?;
        Ok(Self { passes: Passes::of(&compiler, &version), version, compiler, sources, folder: tempfile::tempdir()? })
    }

    pub fn path(&self, product: Product) -> PathBuf {
        self.folder.path().join(product.name())
    }

    pub fn is_rust(&self) -> bool {
        self.compiler.language.name() == "rust"
    }

    pub fn is_library(&self, word: &str) -> bool {
        !self.is_rust() && ((word.starts_with("-l") && word.len() > 2) || word.ends_with(".a") || word.ends_with(".so"))
    }

    /// The user's command with debug information, and apart from it the libraries, which must follow the sources.
    fn command(&self, product: Product) -> (CommandLine, Vec<String>) {
        let (mut arguments, mut libraries) = (Vec::new(), Vec::new());
        for word in self.compiler.command.arguments() {
            if self.is_library(word) {
                libraries.push(word.clone());
            } else {
                arguments.push(word.clone());
            }
        }
        arguments.extend(language::debug_flag(&arguments).map(String::from));
        if product == Product::Reference && self.is_rust() {
            // Without optimisation rustc would turn assertions on, and run other code.
            let has_assertions = arguments.iter().any(|word| word.contains("debug-assertions"));
            arguments.push("-Copt-level=0".into());
            if !has_assertions {
                arguments.push("-Cdebug-assertions=off".into());
            }
        } else if product == Product::Reference {
            arguments.retain(|word| !word.starts_with("-flto"));
            arguments.push("-O0".into());
        }
        (CommandLine::new(self.compiler.command.program()).with(arguments), libraries)
    }

    /// One command that builds it in the working folder.
    pub fn whole_command(&self, product: Product, sources: &[PathBuf], output: &Path) -> CommandLine {
        let (command, libraries) = self.command(product);
        let roots = if self.is_rust() { &sources[..1] } else { sources };
        command
            .with(roots.iter().map(|source| path_text(source)))
            .with(libraries)
            .with(["-o".into(), path_text(output)])
    }

    pub fn build(&self, product: Product) -> Result<PathBuf, CampaignError> {
        let finished = self.build_with(product, None, &[])?;
        if finished.ending.is_success() {
            return Ok(self.path(product));
        }
        let (command, mut cause) = (self.command(product).0, BuildError::of(&finished).line);
        if cause.is_empty() {
            cause = process::printable(finished.stderr.lines().next_back().unwrap_or_default());
        }
        Err(CampaignError::Other(format!(
            "the {} does not build: `{command}` {}: {cause}",
            product.name(),
            finished.ending
        )))
    }

    /// With `only`, the tested program's objects stand for all other sources, and `more` goes to that one alone.
    pub fn build_with(
        &self,
        product: Product,
        only: Option<usize>,
        more: &[String],
    ) -> Result<Finished, CampaignError> {
        // Fortran's module files would go to the working folder, where both builds would write them at once.
        let modules =
            self.path(if product == Product::Trial { Product::Tested } else { product }).with_extension("modules");
        std::fs::create_dir_all(&modules)?;
        let mut flags = Vec::new();
        if self.sources.iter().any(|source| has_extension(source, &FORTRAN_EXTENSIONS)) {
            flags.push(format!("-J{}", path_text(&modules)));
        }
        let run = |command: CommandLine| {
            process::run_with(&mut command.with(&flags).command(), b"", self.compiler.timeout, Output::Data)
        };
        let is_apart = |source: &PathBuf| language_of(source).is_some();
        let is_linked_whole = self.compiler.command.arguments().iter().any(|word| word.starts_with("-flto"));
        if self.sources.len() == 1 || self.is_rust() || is_linked_whole {
            return Ok(run(self.whole_command(product, &self.sources, &self.path(product)).with(more))?);
        }
        let (mut objects, mut messages) = (Vec::new(), String::new());
        for (index, source) in self.sources.iter().enumerate() {
            let is_built = only.is_none_or(|only| only == index);
            let object =
                self.path(if is_built { product } else { Product::Tested }).with_extension(format!("{index}.o"));
            if is_built && is_apart(source) {
                let (command, _) = self.command(product);
                let finished =
                    run(command.with(["-c".into(), path_text(source), "-o".into(), path_text(&object)]).with(more))?;
                if !finished.ending.is_success() {
                    return Ok(finished);
                }
                messages += &finished.stderr;
            }
            objects.push(if is_apart(source) { object } else { source.clone() });
        }
        let linked = run(self.whole_command(product, &objects, &self.path(product)))?;
        Ok(Finished { stderr: messages + &linked.stderr, ..linked })
    }

    /// The index of the source that holds this file's functions, unless it is a header.
    pub fn source_at(&self, path: &str) -> Option<usize> {
        let path = Path::new(path).canonicalize().ok()?;
        self.sources.iter().position(|source| source.canonicalize().is_ok_and(|real_path| real_path == path))
    }
}
