//! From a case to the tables that kotlinc would write for it, and to the tree that they should decode to.
//!
//! Slots, instruction sizes, table order and SMAP lines follow kotlinc. A probe passes its name, such as `main@12`, to
//! `String.valueOf`, so that it can be found again after D8.

mod ambiguous;
mod class;
mod contents;
mod dex;
mod expect;
mod lines;
mod lives;
mod locals;
mod visible;

use self::contents::{ClassContents, MethodContents, SlotLayout};
use self::lines::SmapBuilder;
use self::visible::VisibleMethod;
use super::names::{LocalName, Role};
use crate::bytes::ByteWriter;
use crate::format::tags::{Erasures, TaggedCode};
use crate::format::{Ambiguous, Backend, Choice, Encoded, Encoder, Inexpressible, Mismatch, Plan};
use crate::model::{Function, Location, Name, Pc, PcRange, Place, ScopeKind, ScopeTree};
use crate::program::{Case, Code, Op, Register, Routine, VariableId};
use crate::text::file_name;

static NUMBERING: Choice = Choice::new(
    "kotlin.numbering",
    &["nested", "sparse"],
    "`nested` numbers each frame before those inside it. `sparse` goes level by level and leaves gaps.",
);
static TABLE_ORDER: Choice = Choice::new(
    "kotlin.table-order",
    &["kotlinc", "start", "reversed"],
    "The order of a class file's LocalVariableTable, which has no meaning.",
);
static REOPEN: Choice = Choice::new(
    "dex.reopen",
    &["restart", "start"],
    "Whether a local that comes back to its register is restarted or started anew.",
);
static SPILL: Choice = Choice::new(
    "dex.spill",
    &["move", "duplicate"],
    "Whether a local that is copied to another register stays listed in the first.",
);

/// The values of [`TABLE_ORDER`].
#[derive(strum::EnumString)]
#[strum(serialize_all = "kebab-case")]
enum TableOrder {
    Kotlinc,
    Start,
    Reversed,
}

pub static ENCODERS: &[&Encoder] = &[
    &Encoder {
        name: "kotlin",
        extension: "class",
        choices: &[&NUMBERING, &TABLE_ORDER],
        takes_effect: |_, _| true,
        plan: |case, code| plan(case, code, FileKind::Class, Scheme::Numbered),
    },
    &Encoder {
        name: "kotlin-legacy",
        extension: "class",
        choices: &[&TABLE_ORDER],
        takes_effect: |_, _| true,
        plan: |case, code| plan(case, code, FileKind::Class, Scheme::Legacy),
    },
    &Encoder {
        name: "dex",
        extension: "dex",
        choices: &[&NUMBERING, &REOPEN, &SPILL],
        takes_effect: |_, _| true,
        plan: |case, code| plan(case, code, FileKind::Dex, Scheme::Numbered),
    },
    &Encoder {
        name: "dex-legacy",
        extension: "dex",
        choices: &[&REOPEN, &SPILL],
        takes_effect: |_, _| true,
        plan: |case, code| plan(case, code, FileKind::Dex, Scheme::Legacy),
    },
];

/// Both machines branch by signed 16-bit distances.
const MAX_CODE_LENGTH: Pc = Pc(0x7fff);

#[derive(Clone, Copy, PartialEq, Eq)]
enum FileKind {
    Class,
    Dex,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Scheme {
    Numbered,
    Legacy,
}

struct KotlinBackend<'a> {
    case: &'a Case,
    container: FileKind,
    scheme: Scheme,
    /// The entry's file, and the class that kotlinc names after it.
    file: Name,
    class: Name,
    methods: Vec<Method<'a>>,
}

/// How many pcs an operation takes. The buffer is scratch space.
type Size = fn(&SlotLayout, &Op, &mut ByteWriter) -> u64;

/// A routine on its machine.
struct Method<'a> {
    routine: &'a Routine,
    machine: SlotLayout,
    addresses: Vec<PcRange>,
    /// Whether a moved variable or marker stays listed in its first register too.
    keeps_homes: bool,
}

fn plan<'a>(case: &'a Case, code: &'a Code, container: FileKind, scheme: Scheme) -> Result<Plan<'a>, Inexpressible> {
    let methods: Vec<Method<'a>> =
        code.routines.iter().map(|routine| Method::new(case, routine, container)).collect::<Result<_, _>>()?;
    let entry = case.program.functions.last().ok_or(Inexpressible("a program without functions"))?;
    let file = case.program.files[entry.file.0].clone();
    Ok(Plan {
        truth: ScopeTree { functions: methods.iter().map(Method::truth).collect() },
        probes: methods.iter().flat_map(|method| method.routine.probe_sites(&method.addresses)).collect(),
        backend: Box::new(KotlinBackend { case, container, scheme, class: class_name(&file), file, methods }),
    })
}

/// `main.kt` gives `MainKt`.
fn class_name(file: &str) -> Name {
    let base = file_name(file);
    let stem = base.rsplit_once('.').map_or(base, |(stem, _)| stem);
    let mut name: String = stem.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect();
    name += "Kt";
    name[..1].make_ascii_uppercase();
    name.into()
}

impl<'a> Method<'a> {
    fn new(case: &Case, routine: &'a Routine, container: FileKind) -> Result<Self, Inexpressible> {
        let function = &case.program[routine.function];
        let (machine, size) = match container {
            FileKind::Class => (class::machine(routine, function)?, class::size as Size),
            FileKind::Dex => (dex::machine(routine, function)?, dex::size as Size),
        };
        let mut scratch = ByteWriter::default();
        let addresses = routine.addresses(Pc(0), |op| size(&machine, op, &mut scratch));
        if addresses.last().is_some_and(|last| last.end > MAX_CODE_LENGTH) {
            return Err(Inexpressible("a method too long for 16-bit branches"));
        }
        let keeps_homes = container == FileKind::Dex && SPILL.is(&case.dialect, "duplicate");
        Ok(Self { routine, machine, addresses, keeps_homes })
    }

    fn truth(&self) -> Function {
        let mut function = self.routine.place(&self.addresses);
        for (scope, source) in function.scopes.iter_mut().zip(&self.routine.scopes) {
            for (variable, &id) in scope.variables.iter_mut().zip(&source.variables) {
                if self.keeps_homes {
                    let place = Place::Register(self.routine[id].home.0);
                    variable.locations.push(Location { ranges: variable.available(), place });
                    variable.merge_locations();
                }
                for location in &mut variable.locations {
                    if let Place::Register(register) = &mut location.place {
                        *register = self.machine.slot(*register);
                    }
                }
            }
        }
        function
    }
}

impl KotlinBackend<'_> {
    fn visible_methods<'a>(&'a self, truth: &'a ScopeTree) -> Result<Vec<VisibleMethod<'a>>, Inexpressible> {
        truth.functions.iter().try_for_each(check_names)?;
        let pairs = self.methods.iter().zip(&truth.functions);
        pairs.map(|(method, function)| VisibleMethod::new(&self.case.program, method, function)).collect()
    }

    fn true_reading(&self, visible: &[VisibleMethod<'_>]) -> ScopeTree {
        ScopeTree { functions: visible.iter().map(|method| expect::function(self, method)).collect() }
    }
}

impl Backend for KotlinBackend<'_> {
    fn expected(&self, truth: &ScopeTree) -> Result<ScopeTree, Inexpressible> {
        let visible = self.visible_methods(truth)?;
        visible.iter().try_for_each(|method| ambiguous::check(method, self.container, self.scheme))?;
        Ok(self.true_reading(&visible))
    }

    fn ambiguous(&self, truth: &ScopeTree) -> Option<Ambiguous> {
        let visible = self.visible_methods(truth).ok()?;
        let is_certain = |method| ambiguous::check(method, self.container, self.scheme) != Err(ambiguous::CALL_TWICE);
        Some(Ambiguous { are_frames_certain: visible.iter().all(is_certain), tree: self.true_reading(&visible) })
    }

    fn check_expected(&self, expected: &ScopeTree) -> Result<(), Mismatch> {
        let erasures = Erasures { columns: true, optimized_out: true, inline_only_frames: true, ..Erasures::default() };
        self.methods.iter().zip(&expected.functions).try_for_each(|(method, function)| {
            let Method { routine, machine, addresses, keeps_homes } = method;
            // Of a variable's two registers, a view names the first listed. Let that be the lower.
            let mut function = function.clone();
            for variable in function.variables_mut() {
                variable.locations.sort_by_key(|location| location.place);
            }
            let place = &|variable: VariableId, register: Register| {
                let first = if *keeps_homes { routine[variable].home } else { register };
                Place::Register(machine.slot(first.0).min(machine.slot(register.0)))
            };
            TaggedCode { program: &self.case.program, routine, addresses, erasures, place }.check(&function)
        })
    }

    fn encode(&self, truth: &ScopeTree) -> Result<Encoded, Inexpressible> {
        let visible = self.visible_methods(truth)?;
        let mut map = SmapBuilder::new(&self.file, &visible);
        let mut methods = Vec::with_capacity(visible.len());
        for visible in &visible {
            let lines = lines::table(visible, &mut map)?;
            let locals = locals::table(self, visible, &mut map)?;
            let Method { routine, machine, addresses, .. } = visible.method;
            methods.push(MethodContents { name: visible.function.name(), routine, machine, addresses, locals, lines });
        }
        let image = ClassContents { class: &self.class, file: &self.file, smap: map.finish(&self.class), methods };
        Ok(Encoded::from(match self.container {
            FileKind::Class => class::write(&image)?,
            FileKind::Dex => dex::write(&image, REOPEN.is(&self.case.dialect, "restart"))?,
        }))
    }
}

fn check_names(function: &Function) -> Result<(), Inexpressible> {
    let is_plain = |name: &str| {
        let is_allowed = |c: char| matches!(c, '_' | '$' | '-') || c.is_alphanumeric();
        let has_no_affix = || matches!(LocalName::parse(name), LocalName { role: Role::Variable, depth: 0, .. });
        (1..=255).contains(&name.len()) && name.chars().all(is_allowed) && (!name.contains('$') || has_no_affix())
    };
    let frames_fit = function.scopes.iter().all(|scope| match scope.kind {
        ScopeKind::Block => true,
        ScopeKind::Lambda { .. } => is_plain(&scope.name) && !scope.name.contains('-'),
        _ => is_plain(&scope.name),
    });
    if !frames_fit || !function.variables().all(|variable| is_plain(&variable.name)) {
        return Err(Inexpressible("a name that Kotlin's tables cannot hold"));
    }
    Ok(())
}
