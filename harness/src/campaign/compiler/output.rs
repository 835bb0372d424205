//! What a compiler's output says: its functions, and the stop that a debugger would show at each hit.

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::Path;

use object::Object;
use rustc_hash::{FxHashMap, FxHashSet};

use super::loaded::{LoadError, LoadedProgram};
use crate::bytes::ReadError;
use crate::campaign::{FailureKind, Signature, ToolFailure};
use crate::container::ReadOptions;
use crate::format::dwarf::rules::{OVER_LIMIT, UNAPPLIED_RELOCATION};
use crate::format::kotlin::rules::BAD_CALL_LINE;
use crate::format::{DebugInfo, Part, PartId, Want};
use crate::input::{self, Input, InputOptions};
use crate::judge::{Allowances, Check};
use crate::language::{Language, Platform};
use crate::model::{Finding, Function, Name, Pc};
use crate::observe::{CodeAddress, Functions, Machine};
use crate::stop::{Address, Limit, Stop, Unwinding};
use crate::tools::compiler::{CallAddress, Hit, MachineState, Trace};

pub struct CompilerOutput {
    pub language: &'static dyn Language,
    pub allowances: Allowances,
    pub functions: Functions,
    pub machine: Option<&'static Machine>,
    /// For a native program that has reached a probe.
    loaded: Option<LoadedProgram>,
    /// By function. The decoder takes the true line from the code, so no stack would show these.
    bad_call_lines: FxHashMap<Name, String>,
    /// The name of the sources' folder. It will be gone, so findings leave it out.
    pub scratch: Option<String>,
    /// The checks that the user has switched off.
    pub skipped: Vec<Check>,
}

/// What one run of a batch has printed.
#[derive(Clone, Copy)]
pub struct Recording<'a> {
    pub traces: &'a [Trace<'a>],
    pub unrecorded_memory: &'a [Range<Address>],
}

/// Why what a compiler wrote cannot be judged.
#[derive(Debug, thiserror::Error)]
pub enum OutputError {
    #[error(transparent)]
    Input(#[from] input::Error),
    #[error(transparent)]
    Read(#[from] ReadError),
    #[error(transparent)]
    Load(#[from] LoadError),
    #[error("{} [{}]", .0, .0.rule())]
    LostData(Finding),
}

impl OutputError {
    /// Whether the file may well be sound.
    pub fn is_limit_of_decoder(&self) -> bool {
        match self {
            Self::Read(error) => matches!(error, ReadError::Unsupported(_)),
            Self::LostData(finding) => [OVER_LIMIT.name, UNAPPLIED_RELOCATION.name].contains(&finding.rule()),
            Self::Input(_) | Self::Load(_) => false,
        }
    }
}

impl CompilerOutput {
    /// With a `recording`, only what that needs: a Rust program also describes its whole standard library. Without a
    /// `debug_format`, the usual one.
    pub fn read(
        product: &Path,
        debug_format: Option<&'static str>,
        language: &'static dyn Language,
        recording: Option<Recording<'_>>,
    ) -> Result<Self, OutputError> {
        let read = ReadOptions { debug_format, ..ReadOptions::default() };
        let input = Input::open(product, &InputOptions { read, ..InputOptions::default() })?;
        let (info, is_jvm) = (input.debug_info()?, language.platform() == Platform::Jvm);
        let source = if is_jvm { None } else { input.source() };
        let (mut parts, mut loaded): (BTreeSet<PartId>, _) = ((0..info.part_count()).map(PartId).collect(), None);
        if let (Some(source), Some(Recording { traces, unrecorded_memory })) = (source, recording) {
            let mut hits = traces.iter().flat_map(|trace| &trace.hits).peekable();
            if hits.peek().is_some() {
                loaded = Some(LoadedProgram::new(source.bytes, language, unrecorded_memory)?);
            }
            let pcs: FxHashSet<Pc> = hits.flat_map(|hit| loaded.iter().flat_map(|loaded| loaded.pcs(hit).0)).collect();
            parts = pcs.into_iter().flat_map(|pc| info.parts_at(pc)).collect();
        }
        let want = Want { lint: is_jvm, values: true, statements: true, ..Want::TREE_AND_LINT };
        let part = read_without_loss(&*info, parts, want)?;
        let (plain, numbers_scopes) =
            (Self::of_functions(part.functions, language), is_jvm && has_scope_numbers(product));
        // Kotlin's legacy names hold no call lines.
        let (guesses_call_lines, widens_blocks) = (is_jvm && !numbers_scopes, !info.has_exact_blocks());
        Ok(Self {
            allowances: Allowances { guesses_call_lines, numbers_scopes, widens_blocks, ..plain.allowances },
            machine: source.and_then(|source| Machine::of(object::File::parse(source.bytes).ok()?.architecture())),
            loaded,
            bad_call_lines: (part.findings.into_iter().rev())
                .filter(|finding| *finding.rule == BAD_CALL_LINE)
                .filter_map(|finding| Some((finding.function?, finding.message)))
                .collect(),
            scratch: product.parent().and_then(Path::file_name).map(|name| name.display().to_string()),
            ..plain
        })
    }

    pub fn of_functions(functions: Vec<Function>, language: &'static dyn Language) -> Self {
        Self {
            language,
            allowances: usual_allowances(language),
            functions: Functions::new(functions),
            machine: None,
            loaded: None,
            bad_call_lines: FxHashMap::default(),
            scratch: None,
            skipped: Vec::new(),
        }
    }

    /// Those of the hit's physical frames that are known, innermost first, and why there are no more.
    pub fn addresses(&self, hit: &Hit<'_>) -> (Vec<CodeAddress>, Unwinding) {
        let unknown = Unwinding::Unsupported(Limit::Machine);
        match (&self.loaded, &hit.state, hit.spot) {
            (Some(loaded), ..) => {
                let (pcs, unwinding) = loaded.pcs(hit);
                (pcs.into_iter().map(|pc| self.functions.at(pc)).collect(), unwinding)
            }
            (None, MachineState::Jvm(frames), _) => {
                (frames.iter().map(|frame| frame.address(&self.functions)).collect(), Unwinding::NotNeeded)
            }
            (None, _, CallAddress::Jvm(method, pc)) => (vec![self.functions.in_method(method, pc)], unknown),
            (None, _, CallAddress::Native(_)) => (Vec::new(), unknown),
        }
    }

    /// `None` for a machine whose values cannot be read.
    pub fn stop_with_values(&self, hit: &Hit<'_>) -> Option<Stop> {
        match &hit.state {
            MachineState::Jvm(frames) => Some(self.functions.stop_on_jvm(frames)),
            MachineState::Native(_) => self.loaded.as_ref().and_then(|loaded| loaded.stop(hit, &self.functions)),
            MachineState::Unknown => None,
        }
    }

    /// A marker of the function that gives a call line which cannot be right.
    pub fn bad_call_line(&self, function: usize) -> Option<ToolFailure> {
        if self.bad_call_lines.is_empty() || self.skipped.contains(&Check::Frames) {
            return None;
        }
        let name = self.functions.get(function).qualified_name();
        let message = self.bad_call_lines.get(&name)?;
        let signature = Signature::new([self.language.name(), BAD_CALL_LINE.name]);
        Some(ToolFailure { function: Some(name), ..ToolFailure::new(FailureKind::Wrong, signature, message) })
    }
}

/// Joins these parts, and refuses a file of which the decoder has had to leave something out.
pub fn read_without_loss(
    info: &dyn DebugInfo,
    parts: impl IntoIterator<Item = PartId>,
    want: Want,
) -> Result<Part, OutputError> {
    let part = Part::join(parts.into_iter().map(|part| info.read(part, want)))?;
    match part.findings.iter().find(|finding| finding.rule.loses_data) {
        Some(finding) => Err(OutputError::LostData(finding.clone())),
        None => Ok(part),
    }
}

/// Those of a build with DWARF.
pub fn usual_allowances(language: &dyn Language) -> Allowances {
    let (optimisations, naming) = (language.optimisations(), language.naming());
    Allowances { optimisations, naming, guesses_call_lines: false, numbers_scopes: false, widens_blocks: false }
}

/// With scope numbers, an inlined call's marker has a backslash in its name.
fn has_scope_numbers(classes: &Path) -> bool {
    let files =
        std::fs::read_dir(classes).into_iter().flatten().filter_map(|entry| input::read(&entry.ok()?.path()).ok());
    let is_numbered = |bytes: Vec<u8>| {
        let starts = (0..bytes.len()).filter(|&start| bytes[start..].starts_with(b"$i$"));
        starts
            .into_iter()
            .any(|start| bytes[start..].iter().take_while(|byte| byte.is_ascii_graphic()).any(|&byte| byte == b'\\'))
    };
    files.into_iter().any(is_numbered)
}
