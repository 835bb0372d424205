//! What a compiler's output says: its functions, and the stack at each address that a probe reported.

use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::path::Path;

use object::Object;
use rustc_hash::{FxHashMap, FxHashSet};

use super::executable::{Executable, ExecutableError};
use super::judge::StackError;
use crate::bytes::ReadError;
use crate::campaign::{FailureKind, Signature, ToolFailure, Verdict};
use crate::container::ReadOptions;
use crate::format::dwarf::evaluate::{Machine, describe};
use crate::format::kotlin::rules::BAD_CALL_LINE;
use crate::format::{Part, PartId, Want};
use crate::input::{self, Input, InputOptions};
use crate::language::{Language, Platform};
use crate::model::{Finding, Frame, Function, FunctionIndex, IntervalIndex, Name, Pc, Position, ScopeTree};
use crate::tools::compiler::{CallAddress, Hit, MachineState, Symptom, Trace};

pub struct CompilerOutput {
    pub language: &'static dyn Language,
    /// Kotlin's legacy names hold no call lines, so a reader can only guess those.
    pub is_legacy: bool,
    pub has_exact_blocks: bool,
    functions: Vec<(Function, OnceCell<FunctionIndex>)>,
    by_pc: IntervalIndex<usize>,
    by_name: FxHashMap<Name, usize>,
    machine: Option<&'static Machine>,
    /// For a native program that has reached a probe.
    pub executable: Option<Executable>,
    /// By function. The decoder takes the true line from the code, so no stack would show these.
    bad_call_lines: FxHashMap<Name, String>,
    /// The folder of the sources. It will be gone, so findings leave it out.
    scratch: String,
}

/// Where a physical frame stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Address {
    /// The first function that claims it.
    pub function: Option<usize>,
    pub pc: Pc,
    /// Folded functions share their code.
    pub is_folded: bool,
}

/// Why what a compiler wrote cannot be judged.
#[derive(Debug, thiserror::Error)]
pub enum OutputError {
    #[error(transparent)]
    Input(#[from] input::Error),
    #[error(transparent)]
    Read(#[from] ReadError),
    #[error(transparent)]
    Executable(#[from] ExecutableError),
    #[error("{} [{}]", .0, .0.rule())]
    LostData(Finding),
}

impl CompilerOutput {
    /// With `traces`, only what they need: a Rust program also describes its whole standard library.
    pub fn read(
        product: &Path,
        language: &'static dyn Language,
        traces: Option<&[Trace<'_>]>,
    ) -> Result<Self, OutputError> {
        Self::read_as(None, product, language, traces)
    }

    /// The same for one of the debug formats in the output.
    pub fn read_as(
        debug_format: Option<&'static str>,
        product: &Path,
        language: &'static dyn Language,
        traces: Option<&[Trace<'_>]>,
    ) -> Result<Self, OutputError> {
        let read = ReadOptions { debug_format, ..ReadOptions::default() };
        let input = Input::open(product, &InputOptions { read, ..InputOptions::default() })?;
        let info = input.debug_info()?;
        let is_jvm = language.platform() == Platform::Jvm;
        let want = Want { lint: is_jvm, values: true, ..Want::EVERYTHING };
        let hits = || traces.into_iter().flatten().flat_map(|trace| &trace.hits);
        let source = input.source().filter(|_| !is_jvm);
        let executable = source
            .filter(|_| hits().next().is_some())
            .map(|source| Executable::read(source.bytes, language.records_registers()))
            .transpose()?;
        let parts: BTreeSet<PartId> = if source.is_some() && traces.is_some() {
            let pcs: FxHashSet<Pc> =
                executable.iter().flat_map(|executable| hits().flat_map(|hit| executable.pcs(hit))).collect();
            pcs.into_iter().flat_map(|pc| info.parts_at(pc)).collect()
        } else {
            (0..info.part_count()).map(PartId).collect()
        };
        let part = Part::join(parts.into_iter().map(|part| info.read(part, want)))?;
        if let Some(finding) = part.findings.iter().find(|finding| finding.rule.loses_data) {
            return Err(OutputError::LostData(finding.clone()));
        }
        Ok(Self {
            is_legacy: is_jvm && !has_scope_numbers(product),
            has_exact_blocks: info.has_exact_blocks(),
            machine: source.and_then(|source| Machine::of(object::File::parse(source.bytes).ok()?.architecture())),
            executable,
            bad_call_lines: (part.findings.into_iter().rev())
                .filter(|finding| *finding.rule == BAD_CALL_LINE)
                .filter_map(|finding| Some((finding.function?, finding.message)))
                .collect(),
            scratch: product.parent().unwrap_or(product).display().to_string(),
            ..Self::of_functions(part.functions, language)
        })
    }

    pub fn of_functions(functions: Vec<Function>, language: &'static dyn Language) -> Self {
        let numbered = || functions.iter().enumerate();
        Self {
            language,
            is_legacy: false,
            has_exact_blocks: true,
            by_pc: numbered()
                .flat_map(|(index, found)| found.ranges().iter().map(move |range| (range, index)))
                .collect(),
            by_name: numbered().map(|(index, function)| (function.qualified_name(), index)).collect(),
            functions: functions.into_iter().map(|function| (function, OnceCell::new())).collect(),
            machine: None,
            executable: None,
            bad_call_lines: FxHashMap::default(),
            scratch: String::new(),
        }
    }

    pub fn functions(&self) -> impl Iterator<Item = &Function> {
        self.functions.iter().map(|(function, _)| function)
    }

    pub fn function(&self, index: usize) -> &Function {
        &self.functions[index].0
    }

    /// Those of the hit's physical frames that are known, innermost first.
    pub fn addresses(&self, hit: &Hit<'_>) -> Vec<Address> {
        let on_jvm = |spot| match spot {
            CallAddress::Jvm(method, pc) => {
                Some(Address { function: self.by_name.get(method).copied(), pc: Pc(pc.into()), is_folded: false })
            }
            CallAddress::Native(_) => None,
        };
        match (&self.executable, &hit.state) {
            (Some(executable), _) => executable.pcs(hit).into_iter().map(|pc| self.address(pc)).collect(),
            (None, MachineState::Jvm(frames)) => frames.iter().filter_map(|frame| on_jvm(frame.spot)).collect(),
            (None, _) => on_jvm(hit.spot).into_iter().collect(),
        }
    }

    fn address(&self, pc: Pc) -> Address {
        let mut functions = Vec::new();
        self.by_pc.for_each_at(pc, |&index| functions.push(index));
        Address { function: functions.iter().copied().min(), pc, is_folded: functions.len() > 1 }
    }

    pub fn stack(&self, function: usize, pc: Pc) -> Vec<Frame> {
        let (function, index) = &self.functions[function];
        index.get_or_init(|| FunctionIndex::new(function)).view(function, pc)
    }

    pub fn signature(&self, fault: &StackError) -> Signature {
        Signature::new([&self.language.to_string(), fault.kind, fault.context])
    }

    /// A marker of the function that gives a call line which cannot be right.
    pub fn bad_call_line(&self, function: usize) -> Option<ToolFailure> {
        let name = self.functions[function].0.qualified_name();
        let message = self.bad_call_lines.get(&name)?;
        let signature = Signature::new([&self.language.to_string(), BAD_CALL_LINE.name]);
        Some(ToolFailure { function: Some(name), ..ToolFailure::new(FailureKind::Wrong, signature, message) })
    }

    fn shorten(&self, position: &mut Position) {
        if let Some(file) = position.file.as_ref().and_then(|file| file.strip_prefix(&self.scratch)) {
            position.file = Some(file.trim_start_matches(['/', '\\']).into());
        }
    }

    pub fn failure(&self, fault: StackError, function: usize, pc: Pc, mut expected: Vec<Frame>) -> ToolFailure {
        expected.iter_mut().for_each(|frame| self.shorten(&mut frame.position));
        self.relocated(
            ToolFailure { expected, ..ToolFailure::new(FailureKind::Wrong, self.signature(&fault), fault.message) },
            function,
            pc,
        )
    }

    /// The failure with what this file says at `pc`.
    pub fn relocated(&self, failure: ToolFailure, function: usize, pc: Pc) -> ToolFailure {
        let mut function = self.functions[function].0.clone();
        function.positions_mut().for_each(|position| self.shorten(position));
        ToolFailure {
            function: Some(function.qualified_name()),
            pc: Some(pc),
            found: function.view(pc),
            found_tree: Some(ScopeTree { functions: vec![function] }.canonical().to_string()),
            ..failure
        }
    }

    /// The location list of the variable that the symptom is about.
    pub fn locations(&self, function: usize, pc: Pc, symptom: &Symptom) -> Vec<String> {
        let mut variables = self.stack(function, pc).into_iter().flat_map(|frame| frame.variables);
        let value =
            variables.find(|shown| Some(shown.name.as_str()) == symptom.variable()).and_then(|shown| shown.value);
        value
            .zip(self.machine)
            .map_or_else(Vec::new, |(value, machine)| describe(&value, self.function(function), pc, machine))
    }
}

/// Counts the inlined calls in one physical frame's stack, and those whose line is not given.
pub fn count_inlinings(verdict: &mut Verdict, found: &[Frame]) {
    let callers = found.iter().skip(1);
    verdict.count("inlinings", callers.len());
    verdict.count("inlinings-without-line", callers.filter(|caller| caller.position.line.is_none()).count());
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
