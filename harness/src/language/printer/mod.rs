//! Walks a program once, printing its files and noting where each site lands.

mod control;
mod expressions;
mod files;
mod marks;
mod output;
mod statements;

use std::cmp::Ordering;

use rustc_hash::FxHashSet;

use self::files::Files;
use self::marks::{CALLABLE_START, Unsettled};
pub use self::output::{BatchProgram, SourceFile, UNITS_MACRO};
use super::Language;
use super::map::{BlockId, Callable, CallableId, DeclaredVariable, SiteMap, VariableKind};
use super::syntax::{PrintedHead, PrintedVariable};
use super::type_names::TypeNames;
use crate::model::Name;
use crate::program::{Action, Body, Effects, Expr, Feature, FunctionDef, FunctionId, NodeId, Program, Type};

/// Keeps the probes of a batch's programs apart, so that no two of their functions are alike and get folded.
const PROBES_PER_SLOT: u32 = 1000;
/// Names that the runtime has taken.
const RESERVED: &[&str] = &[
    "again", "at", "begin", "checksum", "drive", "entry", "finish", "input", "items", "made", "main", "memory", "open",
    "pause", "probe", "program", "read", "record", "run", "sink", "turn", "work", "zero",
];
pub struct PrintedProgram {
    pub slot: Option<usize>,
    pub files: Vec<SourceFile>,
    /// What `main`'s file says before any of them.
    pub in_main: String,
    pub entry_call: String,
    /// Its lines count from the start of `files`' texts.
    pub map: SiteMap,
}

/// `only_file` takes all the functions, if it is given.
pub fn print(
    BatchProgram { program, slot }: BatchProgram<'_>,
    syntax: &dyn Language,
    only_file: Option<&String>,
) -> PrintedProgram {
    let mut printer = Printer::new(program, syntax, slot);
    let mut files = Files::new(program, syntax, &printer.suffix, only_file);
    for (id, function) in program.function_ids().zip(&program.functions) {
        let name = if id.0 + 1 == program.functions.len() { "entry".into() } else { identifier(&function.name) };
        let has_external_linkage = files.has_external_linkage(id);
        let file = files.file_for(id);
        printer.function(function, name + &printer.suffix.clone(), file.path.as_str().into(), has_external_linkage);
        printer.settle(&mut file.text);
    }
    let entry = FunctionId(program.functions.len() - 1);
    let entry_call = printer.call_start(entry, &vec![Expr::short(0); program[entry].parameters.len()]).0 + ")";
    let entry_call = syntax.call_from_main(entry_call, &printer.head(entry));
    let heads: Vec<PrintedHead<'_>> = program.function_ids().map(|id| printer.head(id)).collect();
    let types = printer.map.types.defined().iter().map(|ty| syntax.type_definition(ty, &printer.map.types));
    let (files, in_main) = files.finish(types.collect::<String>() + &syntax.declarations(&heads, only_file.is_some()));
    PrintedProgram { slot, files, in_main, entry_call, map: printer.map }
}

/// Written cases may have any names.
fn identifier(name: &str) -> String {
    let word = name.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_");
    let is_usable = word.starts_with(|first: char| first.is_ascii_alphabetic()) && !RESERVED.contains(&word.as_str());
    if is_usable { word } else { format!("my_{word}") }
}

/// A function's names as they are printed.
struct Names {
    id: CallableId,
    name: String,
    class: String,
    parameters: Vec<PrintedVariable>,
    result: Option<String>,
    has_external_linkage: bool,
}

/// A variable in scope.
struct Binding<'a> {
    name: &'a Name,
    ty: Type,
    printed: String,
    /// As in the map.
    unique_name: Name,
    /// `None` for a receiver, which compilers name as they like.
    owner: Option<CallableId>,
}

struct Printer<'a> {
    program: &'a Program,
    effects: Vec<Effects>,
    syntax: &'a dyn Language,
    /// Ends the names that the programs of a batch would share.
    suffix: String,
    /// Those printed so far, and last the one being printed.
    functions: Vec<Names>,
    has_unions: bool,
    /// The labelled blocks that are open, outermost first, each with its printed name.
    labels: Vec<(&'a Name, String)>,
    map: SiteMap,
    probes: u32,
    /// The function being printed, with marks.
    text: String,
    depth: usize,
    current: CallableId,
    visible: Vec<Binding<'a>>,
    /// The open ones, outermost first.
    blocks: Vec<BlockId>,
    block_count: usize,
    /// How many blocks are open in the body of the current function or lambda. Its parameters stand in the one before.
    body_depth: usize,
    /// The names that the function changes somewhere.
    changed: FxHashSet<&'a Name>,
    unsettled: Unsettled,
}

impl<'a> Printer<'a> {
    fn new(program: &'a Program, syntax: &'a dyn Language, slot: Option<usize>) -> Self {
        let suffix = slot.map_or_else(String::new, |slot| format!("_{slot}"));
        let probe_offset = slot.unwrap_or(0) as u32 * PROBES_PER_SLOT;
        Self {
            program,
            effects: program.effects(),
            syntax,
            map: SiteMap { probe_offset, types: TypeNames::new(suffix.clone()), ..SiteMap::default() },
            suffix,
            functions: Vec::new(),
            has_unions: program.features().contains(&Feature::Union),
            labels: Vec::new(),
            probes: probe_offset,
            text: String::new(),
            depth: 0,
            current: CallableId(0),
            visible: Vec::new(),
            blocks: Vec::new(),
            block_count: 0,
            body_depth: 0,
            changed: FxHashSet::default(),
            unsettled: Unsettled::default(),
        }
    }

    fn function(&mut self, function: &'a FunctionDef, name: String, file: Name, has_external_linkage: bool) {
        self.changed.clear();
        function.body.walk(&mut |statement| self.changed.extend(statement.action.changed()));
        self.enter(Some(name.as_str().into()), file, None);
        self.map.callables[self.current.0].is_inline = function.is_inline();
        self.body_depth = 2;
        self.in_block(|printer| {
            let mut parameters = function.parameters.iter();
            if let Some(this) = printer.this(function) {
                let receiver = |name| Binding {
                    name,
                    ty: Type::I32,
                    printed: this.into(),
                    unique_name: Name::default(),
                    owner: None,
                };
                printer.visible.extend(parameters.next().map(|parameter| receiver(&parameter.name)));
            }
            let parameters = parameters
                .map(|parameter| PrintedVariable {
                    default: parameter.default,
                    ..printer.declare(&parameter.name, parameter.ty.clone())
                })
                .collect();
            let class = format!("Receiver{}", printer.suffix);
            let result = function.result.as_ref().map(|ty| printer.type_name(ty));
            printer.functions.push(Names {
                id: printer.current,
                name,
                class,
                parameters,
                result,
                has_external_linkage,
            });
            let head = printer.syntax.head(&printer.head(FunctionId(printer.functions.len() - 1)));
            let end = format!("}}{}", printer.this(function).map_or("", |_| printer.syntax.method_end()));
            let last = printer.braced(format!("{CALLABLE_START}{head} {{"), &function.body, true) + &end;
            printer.line(&last);
        });
    }

    /// Prints `opening` and the body. Gives the start of the last line, which the caller ends with the closing brace.
    /// A body of one plain statement stays on the opening line if `may_join`, or if it holds no site.
    fn braced(&mut self, opening: String, body: &'a Body, may_join: bool) -> String {
        match body.statements.as_slice() {
            [] => opening,
            [only]
                if only.action.bodies().is_empty()
                    && self.hidden_by(&only.action).is_none()
                    && (may_join || !statements::is_site(&only.action)) =>
            {
                let end = if self.syntax.terminator().is_empty() { "; " } else { " " };
                format!("{opening} {}{end}", self.in_block(|printer| printer.statement(only)))
            }
            _ => {
                self.line(&opening);
                self.in_block(|printer| printer.body(body));
                String::new()
            }
        }
    }

    fn this(&self, function: &FunctionDef) -> Option<&'static str> {
        if function.method { self.syntax.this() } else { None }
    }

    fn head(&self, id: FunctionId) -> PrintedHead<'_> {
        let (function, Names { name, class, parameters, result, has_external_linkage, .. }) =
            (&self.program[id], &self.functions[id.0]);
        PrintedHead {
            function,
            result: result.as_deref(),
            effects: &self.effects[id.0],
            is_beside_unions: self.has_unions,
            name,
            receiver: self.this(function).map(|_| class.as_str()),
            parameters,
            has_external_linkage: *has_external_linkage,
        }
    }

    /// Starts a function or lambda. Its text must start with [`CALLABLE_START`].
    fn enter(&mut self, name: Option<Name>, file: Name, lexical_parent: Option<CallableId>) {
        self.current = CallableId(self.map.callables.len());
        let (variables, sites) = Default::default();
        let sees = self.visible.iter().map(|binding| binding.unique_name.clone()).collect();
        self.map.callables.push(Callable {
            name,
            file,
            line: 0,
            is_inline: false,
            variables,
            lexical_parent,
            sites,
            sees,
        });
    }

    fn in_block<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let outside = self.visible.len();
        self.blocks.push(BlockId(self.block_count));
        self.block_count += 1;
        let result = inside(self);
        self.blocks.pop();
        self.visible.truncate(outside);
        result
    }

    /// The spelling that a block's first statement gives its variable, if that is to hide another of its function or lambda.
    /// Later in a block, C would mean the outer one where a debugger already shows the inner.
    fn hidden_by(&self, first: &Action) -> Option<String> {
        let Action::Let { name, .. } = first else { return None };
        self.binding(name).filter(|outer| outer.owner == Some(self.current)).map(|outer| outer.printed.clone())
    }

    fn declare(&mut self, name: &'a Name, ty: Type) -> PrintedVariable {
        self.declare_spelt(name, ty, None)
    }

    /// Without a `spelling`, it gets one that no other variable has.
    fn declare_spelt(&mut self, name: &'a Name, ty: Type, spelling: Option<String>) -> PrintedVariable {
        let candidates = (0..).map(|extra| format!("{}{}{}", identifier(name), "_".repeat(extra), self.current.0 + 1));
        let unique =
            candidates.into_iter().find(|printed| !self.map.blocks.contains_key(printed.as_str())).unwrap_or_default();
        let shared = Name::from(unique.as_str());
        let variables = &self.map.callables[self.current.0].variables;
        if spelling.is_some() {
            self.unsettled.hiding_variables.push((self.current, variables.len()));
        }
        let printed = spelling.unwrap_or(unique);
        self.map.blocks.insert(shared.clone(), self.blocks[self.blocks.len() - 1]);
        self.map.names.insert(NodeId::of_declaration(name), shared.clone());
        let kind = match self.blocks.len().cmp(&self.body_depth) {
            Ordering::Less => VariableKind::Parameter,
            Ordering::Equal => VariableKind::Local,
            Ordering::Greater => VariableKind::BlockLocal,
        };
        let declared = DeclaredVariable {
            name: shared.clone(),
            spelling: printed.as_str().into(),
            line: None,
            kind,
            ty: ty.clone(),
        };
        self.map.callables[self.current.0].variables.push(declared);
        let type_name = self.type_name(&ty);
        self.visible.push(Binding {
            name,
            ty,
            printed: printed.clone(),
            unique_name: shared,
            owner: Some(self.current),
        });
        PrintedVariable { name: printed, ty: type_name, changes: self.changed.contains(name), default: None }
    }

    fn type_name(&mut self, ty: &Type) -> String {
        self.map.types.add(ty);
        self.syntax.type_name(ty, &self.map.types)
    }

    fn line(&mut self, text: &str) {
        self.text.extend(std::iter::repeat_n("    ", self.depth).chain([text, "\n"]));
    }
}
