//! Walks a program once, printing its files and noting where each site lands.

use super::map::{Callable, CallableId, Passed, Site, SourceMap, Target};
use super::syntax::{Head, Syntax};
use super::{Member, SourceFile};
use crate::model::Name;
use crate::program::{Action, Body, Call, Expr, FunctionDef, FunctionId, Inlining, Lambda, LambdaArgument, Program};

/// Keeps the sites of a batch's programs apart, so that no two of their functions are alike and get folded.
const SITES_PER_SLOT: u32 = 1000;
/// A program with more functions has blank lines between them.
const DENSE_FUNCTIONS: usize = 4;
/// Names that the runtime has taken.
const RESERVED: &[&str] =
    &["begin", "coin", "entry", "input", "main", "path", "probe", "program", "toss", "turn", "via", "work", "zero"];

pub struct Printed {
    pub slot: Option<usize>,
    pub files: Vec<SourceFile>,
    pub declarations: String,
    pub entry_call: String,
    /// Its lines count from the start of `files`' texts.
    pub map: SourceMap,
}

/// `only_file` takes all the functions, if it is given.
pub fn print(Member { program, slot }: Member<'_>, syntax: &dyn Syntax, only_file: Option<&String>) -> Printed {
    let suffix = slot.map_or_else(String::new, |slot| format!("_{slot}"));
    let entry = &program.functions[program.functions.len() - 1];
    let paths = only_file.map_or_else(|| file_paths(program, entry, syntax, &suffix), |path| vec![path.clone()]);
    let mut printer = Printer {
        program,
        syntax,
        class: format!("Receiver{suffix}"),
        functions: Vec::new(),
        map: SourceMap::default(),
        sites: slot.unwrap_or(0) as u32 * SITES_PER_SLOT,
        text: String::new(),
        lines: 0,
        depth: 0,
        current: CallableId(0),
        visible: Vec::new(),
    };
    let mut files: Vec<(String, u32)> = vec![Default::default(); paths.len()];
    for function in &program.functions {
        let file = function.file.0.min(paths.len() - 1);
        let name = if std::ptr::eq(function, entry) { "entry".into() } else { identifier(&function.name) };
        (printer.text, printer.lines) = std::mem::take(&mut files[file]);
        printer.function(function, name + &suffix, paths[file].as_str().into());
        files[file] = (std::mem::take(&mut printer.text), printer.lines);
    }
    let heads: Vec<Head<'_>> = program.function_ids().map(|id| printer.head(id)).collect();
    let zeros = vec![Expr::Constant(0); entry.parameters.len()];
    Printed {
        slot,
        files: paths.into_iter().zip(files).map(|(path, (text, _))| SourceFile { path, text }).collect(),
        declarations: syntax.declarations(&heads, only_file.is_some()),
        entry_call: printer.call_start(FunctionId(heads.len() - 1), "0", &zeros) + ")",
        map: printer.map,
    }
}

fn file_paths(program: &Program, entry: &FunctionDef, syntax: &dyn Syntax, suffix: &str) -> Vec<String> {
    let mut paths: Vec<String> = Vec::new();
    for (index, file) in program.files.iter().enumerate() {
        let parts = file.rsplit_once('.').map_or(file.as_str(), |(stem, _)| stem).split('/');
        let stem =
            if index == entry.file.0 { "program".into() } else { parts.map(identifier).collect::<Vec<_>>().join("/") };
        let path = syntax.file_name(&format!("{stem}{suffix}"));
        paths.push(if paths.contains(&path) { syntax.file_name(&format!("{stem}{index}{suffix}")) } else { path });
    }
    paths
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
    path: String,
    parameters: Vec<(String, Option<i16>)>,
}

/// A variable in scope.
struct Binding {
    name: Name,
    printed: String,
    /// `None` for a receiver, which compilers name as they like.
    owner: Option<CallableId>,
}

struct Printer<'a> {
    program: &'a Program,
    syntax: &'a dyn Syntax,
    class: String,
    /// Those printed so far, and last the one being printed.
    functions: Vec<Names>,
    map: SourceMap,
    sites: u32,
    text: String,
    /// How many lines `text` has.
    lines: u32,
    depth: usize,
    current: CallableId,
    visible: Vec<Binding>,
}

impl Printer<'_> {
    fn function(&mut self, function: &FunctionDef, name: String, file: Name) {
        if self.lines > 0 && self.program.functions.len() > DENSE_FUNCTIONS {
            self.line("");
        }
        self.visible.clear();
        let path = self.enter(Some(name.as_str().into()), file, None);
        let mut parameters = function.parameters.iter();
        if let Some(this) = self.this(function) {
            self.visible.extend(parameters.next().map(|receiver| Binding {
                name: receiver.name.clone(),
                printed: this.into(),
                owner: None,
            }));
        }
        let parameters = parameters.map(|parameter| (self.declare(&parameter.name), parameter.default)).collect();
        self.functions.push(Names { id: self.current, name, path, parameters });
        let head = self.syntax.head(&self.head(FunctionId(self.functions.len() - 1)));
        self.line(&(head + " {"));
        let end = format!("}}{}", self.this(function).map_or("", |_| self.syntax.method_end()));
        match function.body.statements.as_slice() {
            [] => self.append(&end),
            [only] if only.action.bodies().is_empty() => {
                self.action(&only.action, Some(" "));
                self.append(&format!(" {end}"));
            }
            _ => {
                self.body(&function.body);
                self.line(&end);
            }
        }
    }

    fn this(&self, function: &FunctionDef) -> Option<&'static str> {
        self.syntax.this().filter(|_| function.method)
    }

    fn head(&self, id: FunctionId) -> Head<'_> {
        let (function, Names { name, path, parameters, .. }) = (&self.program[id], &self.functions[id.0]);
        Head { function, name, receiver: self.this(function).map(|_| self.class.as_str()), path, parameters }
    }

    /// Starts a function or lambda on the next line. Gives the name of its path.
    fn enter(&mut self, name: Option<Name>, file: Name, lexical_parent: Option<CallableId>) -> String {
        self.current = CallableId(self.map.callables.len());
        let line = self.lines + 1;
        self.map.callables.push(Callable {
            name,
            file,
            line,
            variables: Vec::new(),
            lexical_parent,
            sites: Vec::new(),
        });
        self.bind(Name::default(), self.path())
    }

    fn path(&self) -> String {
        format!("path{}", self.current.0 + 1)
    }

    fn declare(&mut self, name: &Name) -> String {
        self.bind(name.clone(), format!("{}{}", identifier(name), self.current.0 + 1))
    }

    fn bind(&mut self, name: Name, printed: String) -> String {
        self.map.callables[self.current.0].variables.push(printed.as_str().into());
        self.visible.push(Binding { name, printed: printed.clone(), owner: Some(self.current) });
        printed
    }

    fn line(&mut self, text: &str) {
        self.text.extend(std::iter::repeat_n("    ", self.depth).chain([text, "\n"]));
        self.lines += 1;
    }

    /// Adds to the last line.
    fn append(&mut self, text: &str) {
        self.text.pop();
        self.text.extend([text, "\n"]);
    }

    fn body(&mut self, body: &Body) {
        let outer = self.visible.len();
        self.depth += 1;
        let mut plain_call_line = None;
        for statement in &body.statements {
            let is_plain_call = matches!(&statement.action, Action::Call(call) if call.lambdas.is_empty());
            let line = is_plain_call.then_some(statement.spot.line).filter(|&line| line != 0);
            let separator = if self.syntax.terminator().is_empty() { "; " } else { " " };
            self.action(&statement.action, (line.is_some() && line == plain_call_line).then_some(separator));
            plain_call_line = line;
        }
        self.depth -= 1;
        self.visible.truncate(outer);
    }

    /// With a `separator`, the action goes on the last line. It must then have no bodies.
    fn action(&mut self, action: &Action, separator: Option<&str>) {
        let (syntax, end) = (self.syntax, self.syntax.terminator());
        let line = self.lines + u32::from(separator.is_none());
        let text = match action {
            Action::Let { name, value } => {
                // Half the constants are hidden from the optimiser, so that they need a place.
                let value = match value {
                    Expr::Constant(constant) if constant % 2 != 0 => format!("input({constant})"),
                    _ => self.value(value),
                };
                format!("{} {} = {value}{end}", syntax.local(), self.declare(name))
            }
            Action::Work(value) => format!("work({} + {}){end}", self.value(value), self.next_site()),
            Action::Suspend => format!("work({}){end}", self.next_site()),
            Action::Probe(_) => {
                let number = self.next_site();
                self.add_site(number, [line; 2], Target::Probe);
                syntax.probe(&self.path(), number)
            }
            Action::Invoke { lambda, arguments } => {
                let number = self.next_site();
                self.add_site(number, [line; 2], Target::Lambda(self.lambda_index(lambda)));
                let arguments: String = arguments.iter().map(|value| format!(", {}", self.value(value))).collect();
                format!("{lambda}({}{arguments}){end}", self.via(number))
            }
            Action::Call(call) => self.call(call, line),
            Action::Block(_) => self.nest([syntax.block(), ""], action),
            Action::Loop { count, .. } => self.nest([&syntax.repeat(*count), ""], action),
            Action::Try { .. } => self.nest(syntax.try_finally(), action),
            Action::If { condition, .. } => {
                let condition = match condition {
                    Expr::Constant(constant @ (0 | 1)) => syntax.boolean(*constant == 1).into(),
                    _ => format!("coin({})", self.value(condition)),
                };
                self.nest([&syntax.branch(&condition), "} else {"], action)
            }
        };
        match separator {
            Some(separator) => self.append(&[separator, &text].concat()),
            None => self.line(&text),
        }
    }

    /// Prints each body after its opening, and an empty one on the same line. Gives the last line.
    fn nest(&mut self, openings: [&str; 2], action: &Action) -> String {
        let mut text = String::new();
        for (opening, body) in openings.into_iter().zip(action.bodies()) {
            text += opening;
            if !body.statements.is_empty() {
                self.line(&std::mem::take(&mut text));
                self.body(body);
            }
        }
        text + "}"
    }

    /// Prints all of the call but its last line, which it gives.
    fn call(&mut self, call: &Call, line: u32) -> String {
        let (number, callee) = (self.next_site(), &self.program[call.callee]);
        let mut text = self.call_start(call.callee, &self.via(number), &call.arguments);
        let has_trailing = matches!(call.lambdas.last(), Some(LambdaArgument::Literal(_)));
        let mut passed = Vec::new();
        for (argument, parameter) in call.lambdas.iter().zip(&callee.lambda_parameters) {
            text += &self.syntax.before_lambda(&parameter.name, has_trailing && passed.len() + 1 == call.lambdas.len());
            passed.push(match argument {
                LambdaArgument::Forward(name) => {
                    text += name;
                    Passed::Forwarded(self.lambda_index(name))
                }
                LambdaArgument::Literal(lambda) => {
                    Passed::Literal(self.lambda(lambda, &mut text, callee.inlining == Inlining::Always))
                }
            });
        }
        let may_move = call.literals().next().is_some() && self.syntax.call_may_stand_at_end();
        let end_line = if may_move { self.lines + 1 } else { line };
        self.add_site(number, [line, end_line], Target::Function(self.functions[call.callee.0].id, passed));
        text + self.syntax.call_end(has_trailing)
    }

    /// A call up to its lambdas.
    fn call_start(&self, callee: FunctionId, path: &str, arguments: &[Expr]) -> String {
        let function = &self.program[callee];
        let left_out = function.parameters[arguments.len()..].iter().filter(|_| !self.syntax.has_defaults());
        let defaults = left_out.filter_map(|parameter| Some(parameter.default?.to_string()));
        let mut values = arguments.iter().map(|value| self.value(value)).chain(defaults);
        let receiver = self.this(function).and_then(|_| values.next());
        let receiver = receiver.map_or_else(String::new, |value| self.syntax.receiver(&self.class, &value) + ".");
        let values: String = values.map(|value| format!(", {value}")).collect();
        format!("{receiver}{}({path}{values}", self.functions[callee.0].name)
    }

    /// Continues the line begun in `text`, and leaves the start of its own last line there.
    fn lambda(&mut self, lambda: &Lambda, text: &mut String, is_forced: bool) -> CallableId {
        let (outer, visible) = (self.current, self.visible.len());
        let path = self.enter(None, self.map.callables[outer.0].file.clone(), Some(outer));
        let parameters: Vec<String> = lambda.parameters.iter().map(|name| self.declare(name)).collect();
        *text += &self.syntax.lambda(&path, &parameters, is_forced);
        if lambda.body.statements.is_empty() {
            *text += " }";
        } else {
            self.line(&std::mem::replace(text, "}".into()));
            self.body(&lambda.body);
        }
        self.visible.truncate(visible);
        std::mem::replace(&mut self.current, outer)
    }

    fn lambda_index(&self, name: &Name) -> usize {
        let parameters = &self.program[FunctionId(self.functions.len() - 1)].lambda_parameters;
        parameters.iter().position(|lambda| lambda.name == *name).expect("the program is valid")
    }

    fn value(&self, value: &Expr) -> String {
        match value {
            Expr::Constant(constant) => constant.to_string(),
            Expr::Variable(name) => self
                .visible
                .iter()
                .rfind(|binding| binding.name == *name)
                .expect("the program is valid")
                .printed
                .clone(),
        }
    }

    fn via(&self, site: u32) -> String {
        format!("{}({}, {site})", self.syntax.via(), self.path())
    }

    fn next_site(&mut self) -> u32 {
        self.sites += 1;
        self.sites
    }

    fn add_site(&mut self, number: u32, [line, end_line]: [u32; 2], target: Target) {
        let own = self.visible.iter().filter(|binding| binding.owner == Some(self.current));
        let mut in_scope: Vec<Name> = own.map(|binding| binding.printed.as_str().into()).collect();
        in_scope.sort_unstable();
        in_scope.dedup();
        self.map.callables[self.current.0].sites.push(Site { number, line, end_line, in_scope, target });
    }
}
