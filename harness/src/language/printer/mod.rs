//! Walks a program once, printing its files and noting where each site lands.

mod expressions;
mod files;
mod output;
mod statements;

use std::cmp::Ordering;

use rustc_hash::FxHashSet;

use self::files::Files;
pub use self::output::{BatchProgram, SourceFile, UNITS_MACRO};
use super::Language;
use super::map::{BlockId, Callable, CallableId, DeclaredVariable, SiteMap, VariableKind};
use super::syntax::{PrintedHead, PrintedVariable};
use crate::model::Name;
use crate::program::{Body, Effects, Expr, FunctionDef, FunctionId, IntType, LineColumn, NodeId, Program, Type};

/// Keeps the probes of a batch's programs apart, so that no two of their functions are alike and get folded.
const PROBES_PER_SLOT: u32 = 1000;
/// Names that the runtime has taken.
const RESERVED: &[&str] = &[
    "begin", "checksum", "drive", "entry", "finish", "input", "main", "memory", "open", "pause", "probe", "program",
    "read", "record", "run", "sink", "turn", "work", "zero",
];
/// Marks in a function's text, which [`Printer::settle`] turns into lines and columns.
const CALL_START: char = '\u{1}';
const CALL_END: char = '\u{2}';
const CALLABLE_START: char = '\u{3}';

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
    let probe_offset = slot.unwrap_or(0) as u32 * PROBES_PER_SLOT;
    let mut printer = Printer {
        program,
        effects: program.effects(),
        syntax,
        suffix: slot.map_or_else(String::new, |slot| format!("_{slot}")),
        functions: Vec::new(),
        structs: Vec::new(),
        map: SiteMap { probe_offset, ..SiteMap::default() },
        probes: probe_offset,
        text: String::new(),
        depth: 0,
        current: CallableId(0),
        visible: Vec::new(),
        blocks: Vec::new(),
        block_count: 0,
        body_depth: 0,
        changed: FxHashSet::default(),
        unsettled: Vec::new(),
    };
    let mut files = Files::new(program, syntax, &printer.suffix, only_file);
    for (id, function) in program.function_ids().zip(&program.functions) {
        let name = if id.0 + 1 == program.functions.len() { "entry".into() } else { identifier(&function.name) };
        let has_external_linkage = files.has_external_linkage(id);
        let (file, first_callable) = (files.file_for(id), printer.map.callables.len());
        printer.function(function, name + &printer.suffix.clone(), file.path.as_str().into(), has_external_linkage);
        printer.settle(first_callable, &mut file.text);
    }
    let entry = FunctionId(program.functions.len() - 1);
    let entry_call = printer.call_start(entry, &vec![Expr::short(0); program[entry].parameters.len()]).0 + ")";
    let entry_call = if printer.effects[entry.0].suspends { syntax.call_from_main(entry_call) } else { entry_call };
    let heads: Vec<PrintedHead<'_>> = program.function_ids().map(|id| printer.head(id)).collect();
    let structs = printer.structs.iter().map(|(name, fields)| syntax.struct_definition(name, fields));
    let (files, in_main) =
        files.finish(structs.collect::<String>() + &syntax.declarations(&heads, only_file.is_some()));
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
    has_external_linkage: bool,
}

/// A variable in scope.
struct Binding<'a> {
    name: &'a Name,
    ty: Type,
    printed: String,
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
    structs: Vec<(String, Vec<IntType>)>,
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
    /// The site of each [`CALL_START`] in `text`, as its callable and its index there.
    unsettled: Vec<(CallableId, usize)>,
}

impl<'a> Printer<'a> {
    fn function(&mut self, function: &'a FunctionDef, name: String, file: Name, has_external_linkage: bool) {
        self.changed.clear();
        function.body.walk(&mut |statement| self.changed.extend(statement.action.changed()));
        self.enter(Some(name.as_str().into()), file, None);
        self.map.callables[self.current.0].is_inline = function.is_inline();
        self.body_depth = 2;
        self.in_block(|printer| {
            let mut parameters = function.parameters.iter();
            if let Some(this) = printer.this(function) {
                let receiver = |name| Binding { name, ty: Type::I32, printed: this.into(), owner: None };
                printer.visible.extend(parameters.next().map(|parameter| receiver(&parameter.name)));
            }
            let parameters = parameters
                .map(|parameter| PrintedVariable {
                    default: parameter.default,
                    ..printer.declare(&parameter.name, parameter.ty.clone())
                })
                .collect();
            let class = format!("Receiver{}", printer.suffix);
            printer.functions.push(Names { id: printer.current, name, class, parameters, has_external_linkage });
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
            [only] if only.action.bodies().is_empty() && (may_join || !statements::is_site(&only.action)) => {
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

    /// Moves the function into `file`, and notes where its marks land.
    fn settle(&mut self, first_callable: usize, file: &mut String) {
        let mut here = LineColumn { line: file.matches('\n').count() as u32 + 1, column: 1 };
        let (mut starts, mut open, mut callables) = (self.unsettled.drain(..), Vec::new(), first_callable..);
        for letter in self.text.drain(..) {
            match letter {
                CALLABLE_START => self.map.callables[callables.next().unwrap_or_default()].line = here.line,
                CALL_START => open.extend(starts.next().map(|site| (site, here))),
                CALL_END => {
                    let ((callable, index), start) = open.pop().expect("marks come in pairs");
                    let site = &mut self.map.callables[callable.0].sites[index];
                    (site.start, site.end) = (start, LineColumn { column: here.column - 1, ..here });
                }
                _ => {
                    file.push(letter);
                    here = if letter == '\n' {
                        LineColumn { line: here.line + 1, column: 1 }
                    } else {
                        LineColumn { column: here.column + 1, ..here }
                    };
                }
            }
        }
    }

    fn this(&self, function: &FunctionDef) -> Option<&'static str> {
        self.syntax.this().filter(|_| function.method)
    }

    fn head(&self, id: FunctionId) -> PrintedHead<'_> {
        let (function, Names { name, class, parameters, has_external_linkage, .. }) =
            (&self.program[id], &self.functions[id.0]);
        PrintedHead {
            function,
            effects: &self.effects[id.0],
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
        self.map.callables.push(Callable { name, file, line: 0, is_inline: false, variables, lexical_parent, sites });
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

    /// No two variables get one name, so a name in debug information means one declaration.
    fn declare(&mut self, name: &'a Name, ty: Type) -> PrintedVariable {
        let candidates = (0..).map(|extra| format!("{}{}{}", identifier(name), "_".repeat(extra), self.current.0 + 1));
        let printed =
            candidates.into_iter().find(|printed| !self.map.blocks.contains_key(printed.as_str())).unwrap_or_default();
        let shared = Name::from(printed.as_str());
        self.map.blocks.insert(shared.clone(), self.blocks[self.blocks.len() - 1]);
        self.map.names.insert(NodeId::of_declaration(name), shared.clone());
        let kind = match self.blocks.len().cmp(&self.body_depth) {
            Ordering::Less => VariableKind::Parameter,
            Ordering::Equal => VariableKind::Local,
            Ordering::Greater => VariableKind::BlockLocal,
        };
        let struct_name = if let Type::Struct(fields) = &ty { Some(self.struct_name(fields).into()) } else { None };
        let declared = DeclaredVariable { name: shared, kind, ty: ty.clone(), struct_name };
        self.map.callables[self.current.0].variables.push(declared);
        let type_name = self.type_name(&ty);
        self.visible.push(Binding { name, ty, printed: printed.clone(), owner: Some(self.current) });
        PrintedVariable { name: printed, ty: type_name, changes: self.changed.contains(name), default: None }
    }

    fn type_name(&mut self, ty: &Type) -> String {
        let struct_name = if let Type::Struct(fields) = ty { self.struct_name(fields) } else { String::new() };
        self.syntax.type_name(ty, &struct_name)
    }

    fn struct_name(&mut self, fields: &[IntType]) -> String {
        let index = self.structs.iter().position(|(_, own)| own == fields).unwrap_or_else(|| {
            self.structs.push((format!("S{}{}", self.structs.len() + 1, self.suffix), fields.into()));
            self.structs.len() - 1
        });
        self.structs[index].0.clone()
    }

    fn line(&mut self, text: &str) {
        self.text.extend(std::iter::repeat_n("    ", self.depth).chain([text, "\n"]));
    }
}
