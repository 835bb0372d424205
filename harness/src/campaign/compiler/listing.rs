//! What the compiler's output says: its functions, and the stack at each spot that a probe reported.

use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::path::Path;

use object::Object;
use rustc_hash::{FxHashMap, FxHashSet};

use super::executable::Executable;
use super::judge::Fault;
use crate::campaign::{Failure, Outcome, Signature, Verdict};
use crate::format::dwarf::evaluate::{Machine, describe};
use crate::format::kotlin::rules::BAD_CALL_LINE;
use crate::format::{Part, PartId, Want};
use crate::input::{self, Input, InputOptions};
use crate::model::{Frame, Function, FunctionIndex, IntervalIndex, Name, Pc, Position, ScopeTree};
use crate::program::source::Language;
use crate::tools::compiler::{Hit, Spot, State, Symptom, Trace};

pub struct Listing {
    pub language: Language,
    /// Kotlin's legacy names hold no call lines, so a reader can only guess those.
    pub is_legacy: bool,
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

impl Listing {
    /// With `traces`, only what they need: a Rust program also describes its whole standard library.
    pub fn read(product: &Path, language: Language, traces: Option<&[Trace<'_>]>) -> Result<Self, String> {
        let input = Input::open(product, &InputOptions::default()).map_err(|error| error.0)?;
        let reader = input.reader().map_err(|error| error.0)?;
        let want = Want { lint: language == Language::Kotlin, values: true, ..Want::EVERYTHING };
        let hits = || traces.into_iter().flatten().flat_map(|trace| &trace.hits);
        let source = input.source().filter(|_| language != Language::Kotlin);
        let executable =
            source.filter(|_| hits().next().is_some()).map(|source| Executable::read(source.bytes)).transpose()?;
        let parts: BTreeSet<PartId> = if source.is_some() && traces.is_some() {
            let pcs: FxHashSet<Pc> =
                executable.iter().flat_map(|executable| hits().flat_map(|hit| executable.pcs(hit))).collect();
            pcs.into_iter().flat_map(|pc| reader.parts_at(pc)).collect()
        } else {
            (0..reader.part_count()).map(PartId).collect()
        };
        let part =
            Part::join(parts.into_iter().map(|part| reader.read(part, want))).map_err(|error| error.to_string())?;
        if let Some(finding) = part.findings.iter().find(|finding| finding.rule.loses_data) {
            return Err(format!("{finding} [{}]", finding.rule()));
        }
        let numbered = || part.functions.iter().enumerate();
        Ok(Self {
            language,
            is_legacy: language == Language::Kotlin && !has_scope_numbers(product),
            by_pc: numbered()
                .flat_map(|(index, found)| found.ranges().iter().map(move |range| (range, index)))
                .collect(),
            by_name: numbered().map(|(index, function)| (function.qualified_name(), index)).collect(),
            functions: part.functions.into_iter().map(|function| (function, OnceCell::new())).collect(),
            machine: source.and_then(|source| Machine::of(object::File::parse(source.bytes).ok()?.architecture())),
            executable,
            bad_call_lines: (part.findings.into_iter().rev())
                .filter(|finding| *finding.rule == BAD_CALL_LINE)
                .filter_map(|finding| Some((finding.function?, finding.message)))
                .collect(),
            scratch: product.parent().unwrap_or(product).display().to_string(),
        })
    }

    /// kotlinc leaves that to the JVM.
    pub fn may_merge_code(&self) -> bool {
        self.language != Language::Kotlin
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
            Spot::Jvm(method, pc) => {
                Some(Address { function: self.by_name.get(method).copied(), pc: Pc(pc.into()), is_folded: false })
            }
            Spot::Native(_) => None,
        };
        match (&self.executable, &hit.state) {
            (Some(executable), _) => executable.pcs(hit).into_iter().map(|pc| self.address(pc)).collect(),
            (None, State::Jvm(frames)) => frames.iter().filter_map(|frame| on_jvm(frame.spot)).collect(),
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

    pub fn signature(&self, fault: &Fault) -> Signature {
        Signature::new([&self.language.to_string(), fault.kind, fault.context])
    }

    /// A marker of the function that gives a call line which cannot be right.
    pub fn bad_call_line(&self, function: usize) -> Option<Failure> {
        let name = self.functions[function].0.qualified_name();
        let message = self.bad_call_lines.get(&name)?;
        let signature = Signature::new([&self.language.to_string(), BAD_CALL_LINE.name]);
        Some(Failure { function: Some(name), ..Failure::new(Outcome::Wrong, signature, message) })
    }

    fn shorten(&self, position: &mut Position) {
        if let Some(file) = position.file.as_ref().and_then(|file| file.strip_prefix(&self.scratch)) {
            position.file = Some(file.trim_start_matches(['/', '\\']).into());
        }
    }

    pub fn failure(&self, fault: Fault, function: usize, pc: Pc, mut expected: Vec<Frame>) -> Failure {
        expected.iter_mut().for_each(|frame| self.shorten(&mut frame.position));
        self.relocated(
            Failure { expected, ..Failure::new(Outcome::Wrong, self.signature(&fault), fault.message) },
            function,
            pc,
        )
    }

    /// The failure with what this file says at `pc`.
    pub fn relocated(&self, failure: Failure, function: usize, pc: Pc) -> Failure {
        let mut function = self.functions[function].0.clone();
        function.positions_mut().for_each(|position| self.shorten(position));
        Failure {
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
