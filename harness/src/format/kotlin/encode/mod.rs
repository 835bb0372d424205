//! From a case to the tables that kotlinc would write for it, and to the tree that they should decode to.

mod ambiguous;
mod expect;
mod lines;
mod lives;
mod locals;
mod shown;

use self::lines::SourceMap;
use self::shown::Shown;
use super::machine::{Image, Machine, MethodImage};
use super::names::{LocalName, Role};
use super::{class, dex};
use crate::format::{Choice, Encoded, Encoder, Inexpressible, Plan, Target};
use crate::model::{Function, Location, Name, Pc, PcRange, Place, ScopeKind, ScopeTree};
use crate::program::{Case, Code, Op, Routine};

/// `nested` numbers each frame before those inside it. `sparse` goes level by level and leaves gaps.
static NUMBERING: Choice = Choice::new("kotlin.numbering", &["nested", "sparse"]);
/// The order of a class file's LocalVariableTable, which has no meaning.
static TABLE_ORDER: Choice = Choice::new("kotlin.table-order", &["kotlinc", "start", "reversed"]);
/// Whether a local that comes back to its register is restarted or started anew.
static REOPEN: Choice = Choice::new("dex.reopen", &["restart", "start"]);
/// Whether a local that is copied to another register stays listed in the first.
static SPILL: Choice = Choice::new("dex.spill", &["move", "duplicate"]);

pub static ENCODERS: &[&Encoder] = &[
    &Encoder {
        name: "kotlin",
        extension: "class",
        choices: &[&NUMBERING, &TABLE_ORDER],
        plan: |case, code| plan(case, code, Container::Class, Scheme::Numbered),
    },
    &Encoder {
        name: "kotlin-legacy",
        extension: "class",
        choices: &[&TABLE_ORDER],
        plan: |case, code| plan(case, code, Container::Class, Scheme::Legacy),
    },
    &Encoder {
        name: "dex",
        extension: "dex",
        choices: &[&NUMBERING, &REOPEN, &SPILL],
        plan: |case, code| plan(case, code, Container::Dex, Scheme::Numbered),
    },
    &Encoder {
        name: "dex-legacy",
        extension: "dex",
        choices: &[&REOPEN, &SPILL],
        plan: |case, code| plan(case, code, Container::Dex, Scheme::Legacy),
    },
];

/// Both machines branch by signed 16-bit distances.
const MAX_CODE_LENGTH: Pc = Pc(0x7fff);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Container {
    Class,
    Dex,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Scheme {
    Numbered,
    Legacy,
}

struct Kotlin<'a> {
    case: &'a Case,
    container: Container,
    scheme: Scheme,
    /// The entry's file, and the class that kotlinc names after it.
    file: Name,
    class: Name,
    methods: Vec<Method<'a>>,
}

/// How many pcs an operation takes. The buffer is scratch space.
type Size = fn(&Machine, &Op, &mut Vec<u8>) -> u64;

/// A routine on its machine.
struct Method<'a> {
    routine: &'a Routine,
    machine: Machine,
    addresses: Vec<PcRange>,
    /// Whether a moved variable or marker stays listed in its first register too.
    keeps_homes: bool,
}

fn plan<'a>(case: &'a Case, code: &'a Code, container: Container, scheme: Scheme) -> Result<Plan<'a>, Inexpressible> {
    let methods: Vec<Method<'a>> =
        code.routines.iter().map(|routine| Method::new(case, routine, container)).collect::<Result<_, _>>()?;
    let entry = case.program.functions.last().ok_or(Inexpressible("a program without functions"))?;
    let file = case.program.files[entry.file.0].clone();
    Ok(Plan {
        truth: ScopeTree { functions: methods.iter().map(Method::truth).collect() },
        probes: methods.iter().flat_map(|method| method.routine.probe_sites(&method.addresses)).collect(),
        target: Box::new(Kotlin { case, container, scheme, class: class_name(&file), file, methods }),
    })
}

/// `main.kt` gives `MainKt`.
fn class_name(file: &str) -> Name {
    let base = file.rsplit(['/', '\\']).next().unwrap_or(file);
    let stem = base.rsplit_once('.').map_or(base, |(stem, _)| stem);
    let mut name: String = stem.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect();
    name += "Kt";
    name[..1].make_ascii_uppercase();
    name.into()
}

impl<'a> Method<'a> {
    fn new(case: &Case, routine: &'a Routine, container: Container) -> Result<Self, Inexpressible> {
        let function = &case.program[routine.function];
        let (machine, size) = match container {
            Container::Class => (class::machine(routine, function)?, class::size as Size),
            Container::Dex => (dex::machine(routine, function)?, dex::size as Size),
        };
        let mut scratch = Vec::new();
        let addresses = routine.addresses(Pc(0), |op| size(&machine, op, &mut scratch));
        if addresses.last().is_some_and(|last| last.end > MAX_CODE_LENGTH) {
            return Err(Inexpressible("a method too long for 16-bit branches"));
        }
        let keeps_homes = container == Container::Dex && SPILL.of(&case.dialect) == "duplicate";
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

impl Kotlin<'_> {
    fn show<'a>(&'a self, truth: &'a ScopeTree) -> Result<Vec<Shown<'a>>, Inexpressible> {
        truth.functions.iter().try_for_each(check_names)?;
        let pairs = self.methods.iter().zip(&truth.functions);
        pairs.map(|(method, function)| Shown::new(&self.case.program, method, function)).collect()
    }
}

impl Target for Kotlin<'_> {
    fn expected(&self, truth: &ScopeTree) -> Result<ScopeTree, Inexpressible> {
        let functions = self.show(truth)?.into_iter().map(|shown| expect::function(self, shown));
        Ok(ScopeTree { functions: functions.collect::<Result<_, _>>()? })
    }

    fn encode(&self, truth: &ScopeTree) -> Result<Encoded, Inexpressible> {
        let shown = self.show(truth)?;
        let mut map = SourceMap::new(&self.file, &shown);
        let mut methods = Vec::with_capacity(shown.len());
        for shown in &shown {
            let lines = lines::table(shown, &mut map)?;
            let locals = locals::table(self, shown, &mut map)?;
            let Method { routine, machine, addresses, .. } = shown.method;
            methods.push(MethodImage { name: shown.function.name(), routine, machine, addresses, locals, lines });
        }
        let image = Image { class: &self.class, file: &self.file, smap: map.finish(&self.class), methods };
        Ok(Encoded::from(match self.container {
            Container::Class => class::write(&image)?,
            Container::Dex => dex::write(&image, REOPEN.of(&self.case.dialect) == "restart")?,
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
    let fits = frames_fit && function.variables().all(|variable| is_plain(&variable.name));
    fits.then_some(()).ok_or(Inexpressible("a name that Kotlin's tables cannot hold"))
}
