//! What the compiler's output says: its functions, and the stack at each spot that a probe reported.

use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::path::Path;

use object::{Architecture, Object, ObjectSymbol};
use rustc_hash::FxHashMap;

use super::judge::Fault;
use crate::campaign::{Failure, Outcome, Signature};
use crate::format::kotlin::rules::BAD_CALL_LINE;
use crate::format::{Part, PartId, Want};
use crate::input::{self, Input, InputOptions};
use crate::model::{Frame, Function, FunctionIndex, IntervalIndex, Name, Pc, Position, ScopeTree};
use crate::program::source::{ANCHOR, Language};
use crate::tools::compiler::Spot;

pub struct Listing {
    pub language: Language,
    /// Kotlin's legacy names hold no call lines, so a reader can only guess those.
    pub is_legacy: bool,
    functions: Vec<(Function, OnceCell<FunctionIndex>)>,
    by_pc: IntervalIndex<usize>,
    by_name: FxHashMap<Name, usize>,
    anchor: Anchor,
    /// By function. The decoder takes the true line from the code, so no stack would show these.
    bad_call_lines: FxHashMap<Name, String>,
    /// The folder of the sources. It will be gone, so findings leave it out.
    scratch: String,
}

/// Turns a native probe's report into the pc of its call.
#[derive(Clone, Copy, Default)]
struct Anchor {
    address: u64,
    /// A return address has its lowest bit set in Thumb code.
    is_arm: bool,
}

impl Anchor {
    /// From the symbol table, so that the truth owes nothing to debug information.
    fn find(bytes: &[u8]) -> Result<Self, String> {
        let file = object::File::parse(bytes).map_err(|error| error.to_string())?;
        let symbol =
            file.symbols().find(|symbol| symbol.name().is_ok_and(|name| name.trim_start_matches('_') == ANCHOR));
        let address = symbol.ok_or_else(|| format!("the program has no symbol {ANCHOR}; was it stripped?"))?.address();
        Ok(Self { address, is_arm: file.architecture() == Architecture::Arm })
    }

    fn call(self, offset: i64) -> Pc {
        Pc((self.address.wrapping_add_signed(offset) & !u64::from(self.is_arm)).wrapping_sub(1))
    }
}

impl Listing {
    /// With `spots`, only what they need: a Rust program also describes its whole standard library.
    pub fn read(product: &Path, language: Language, spots: Option<&[Spot<'_>]>) -> Result<Self, String> {
        let input = Input::open(product, &InputOptions::default()).map_err(|error| error.0)?;
        let reader = input.reader().map_err(|error| error.0)?;
        let want = Want { lint: language == Language::Kotlin, ..Want::EVERYTHING };
        let mut anchor = Anchor::default();
        let parts: BTreeSet<PartId> = match (spots, input.source()) {
            (Some(spots), Some(source)) if language != Language::Kotlin => {
                if !spots.is_empty() {
                    anchor = Anchor::find(source.bytes)?;
                }
                let pcs = spots
                    .iter()
                    .filter_map(|spot| if let Spot::Native(at) = spot { Some(anchor.call(*at)) } else { None });
                pcs.flat_map(|pc| reader.parts_at(pc)).collect()
            }
            _ => (0..reader.part_count()).map(PartId).collect(),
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
            anchor,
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

    /// The spot's pc, and the index of each function that claims it. Folded functions share their code.
    pub fn locate(&self, spot: Spot<'_>) -> (Pc, Vec<usize>) {
        match spot {
            Spot::Native(offset) => {
                let (pc, mut functions) = (self.anchor.call(offset), Vec::new());
                self.by_pc.for_each_at(pc, |&index| functions.push(index));
                functions.sort_unstable();
                (pc, functions)
            }
            Spot::Jvm(method, pc) => (Pc(pc.into()), self.by_name.get(method).copied().into_iter().collect()),
        }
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
        let mut function = self.functions[function].0.clone();
        function.positions_mut().for_each(|position| self.shorten(position));
        expected.iter_mut().for_each(|frame| self.shorten(&mut frame.position));
        Failure {
            function: Some(function.qualified_name()),
            pc: Some(pc),
            expected,
            found: function.view(pc),
            found_tree: Some(ScopeTree { functions: vec![function] }.canonical().to_string()),
            ..Failure::new(Outcome::Wrong, self.signature(&fault), fault.message)
        }
    }
}

/// Every inlined function has a path, whose name ends in `$iv` in the legacy scheme.
fn has_scope_numbers(classes: &Path) -> bool {
    let files =
        std::fs::read_dir(classes).into_iter().flatten().filter_map(|entry| input::read(&entry.ok()?.path()).ok());
    !files.into_iter().any(|bytes| bytes.windows(3).any(|window| window == b"$iv"))
}
