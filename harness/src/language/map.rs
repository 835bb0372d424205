//! Where a printed program's functions, calls and variables stand, and the call paths that it can have.

use rustc_hash::FxHashMap;

use super::type_names::TypeNames;
use crate::model::Name;
use crate::program::{LineColumn, NodeId, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CallableId(pub(super) usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BlockId(pub(super) usize);

/// It knows the program's nodes only while that is borrowed: see [`NodeId`].
#[derive(Clone, Debug, Default)]
pub struct SiteMap {
    pub(super) callables: Vec<Callable>,
    /// Each call's and probe's callable, and its index among the sites there.
    pub(super) sites: FxHashMap<NodeId, (CallableId, usize)>,
    /// Each declaration's [`DeclaredVariable::name`]. A receiver has none.
    pub(super) names: FxHashMap<NodeId, Name>,
    pub types: TypeNames,
    /// The lines that start with a statement, in the order of the source.
    pub statement_lines: Vec<StatementLine>,
    /// What a batch has added to the numbers of its probes.
    pub(super) probe_offset: u32,
    /// The block that declares each printed name.
    pub(super) blocks: FxHashMap<Name, BlockId>,
}

#[derive(Clone, Copy, Debug)]
pub struct StatementLine {
    pub statement: NodeId,
    pub callable: CallableId,
    pub line: u32,
}

/// A function or a lambda.
#[derive(Clone, Debug)]
pub struct Callable {
    /// A lambda has none in the source.
    pub name: Option<Name>,
    pub file: Name,
    pub line: u32,
    /// The source demands that it be inlined.
    pub is_inline: bool,
    /// Its own parameters, in their order, and its locals.
    pub variables: Vec<DeclaredVariable>,
    /// The function or lambda whose source holds this lambda.
    pub(super) lexical_parent: Option<CallableId>,
    pub(super) sites: Vec<Site>,
    /// For a lambda, the variables that are in scope where it is written, outermost first.
    pub sees: Vec<Name>,
}

#[derive(Clone, Debug)]
pub struct DeclaredVariable {
    /// No other variable of the program has it.
    pub name: Name,
    /// As the source has it. That is its name, unless it hides another.
    pub spelling: Name,
    /// Only if it hides another: the line of its declaration, which no namesake shares.
    pub line: Option<u32>,
    pub kind: VariableKind,
    pub ty: Type,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VariableKind {
    Parameter,
    /// It is declared in the body of its function or lambda, and in no further block.
    Local,
    BlockLocal,
}

impl Callable {
    pub fn declares(&self, variable: &str) -> bool {
        self.variables.iter().any(|declared| declared.name.as_str() == variable)
    }

    /// Whether it is the method of an anonymous object: it has a name, though it stands in another's source.
    pub fn is_of_object(&self) -> bool {
        self.name.is_some() && self.lexical_parent.is_some()
    }
}

/// A call or a probe.
#[derive(Clone, Debug)]
pub struct Site {
    /// Counts the program's sites.
    pub number: usize,
    /// The call's first and last character.
    pub start: LineColumn,
    pub end: LineColumn,
    /// A compiler may place it on its last line too.
    pub may_stand_at_end: bool,
    /// The variables of its function or lambda that are in scope here.
    pub in_scope: Vec<Name>,
    /// The blocks around it.
    pub(super) blocks: Vec<BlockId>,
    pub(super) target: SiteTarget,
}

impl Site {
    /// The number that it gives `probe`, if it is a probe.
    pub fn probe(&self) -> Option<u32> {
        if let SiteTarget::Probe(number) = self.target { Some(number) } else { None }
    }

    pub fn may_stand_on(&self, line: u32) -> bool {
        line == self.start.line || (self.may_stand_at_end && line == self.end.line)
    }
}

#[derive(Clone, Debug)]
pub(super) enum SiteTarget {
    Probe(u32),
    Function(CallableId, Vec<PassedLambda>),
    /// The lambda parameter with this index.
    Lambda(usize),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum PassedLambda {
    Literal(CallableId),
    Forwarded(usize),
}

impl SiteMap {
    pub(super) fn move_down(&mut self, lines: u32) {
        for statement in &mut self.statement_lines {
            statement.line += lines;
        }
        for callable in &mut self.callables {
            callable.line += lines;
            for line in callable.variables.iter_mut().flat_map(|variable| &mut variable.line) {
                *line += lines;
            }
            for site in &mut callable.sites {
                (site.start.line, site.end.line) = (site.start.line + lines, site.end.line + lines);
            }
        }
    }

    pub fn callables(&self) -> &[Callable] {
        &self.callables
    }

    pub fn callable(&self, id: CallableId) -> &Callable {
        &self.callables[id.0]
    }

    /// The frame that stands at a call or a probe.
    pub fn frame_at(&self, statement: NodeId) -> TrueFrame<'_> {
        let (callable, index) = self.sites[&statement];
        let callable = &self.callables[callable.0];
        TrueFrame { callable, site: Some(&callable.sites[index]) }
    }

    /// The number that the probe has when its program is printed alone.
    pub fn number_when_alone(&self, probe: u32) -> u32 {
        probe.wrapping_sub(self.probe_offset)
    }

    pub fn printed_name(&self, declaration: NodeId) -> Option<&Name> {
        self.names.get(&declaration)
    }

    /// Whether `site` lies in the block that declares `variable`, be it before the declaration.
    pub fn is_in_block_of(&self, variable: &str, site: &Site) -> bool {
        self.blocks.get(variable).is_some_and(|block| site.blocks.contains(block))
    }

    /// `callable`, then each one whose source holds it.
    pub fn lexical_chain<'a>(&'a self, callable: &'a Callable) -> impl Iterator<Item = &'a Callable> {
        std::iter::successors(Some(callable), |inner| inner.lexical_parent.map(|id| &self.callables[id.0]))
    }

    /// Every call that code can be generated for, whether or not the entry reaches it.
    pub fn everything(&self) -> Activations<'_> {
        let root = |callable| Activation { callable, caller: None, lambdas: Vec::new() };
        let mut all: Vec<Activation<'_>> = self.callables.iter().map(root).collect();
        let mut index = 0;
        while let Some(Activation { callable, lambdas, .. }) = all.get(index).cloned() {
            for site in &callable.sites {
                let closure = |passed: &PassedLambda| match *passed {
                    PassedLambda::Literal(lambda) => Some(Closure { lambda, written_in: index }),
                    PassedLambda::Forwarded(parameter) => *lambdas.get(parameter)?,
                };
                let callee = match &site.target {
                    SiteTarget::Probe(_) => None,
                    // A function that calls itself is never inlined, so its root stands for that call.
                    SiteTarget::Function(callee, _)
                        if self.lexical_chain(callable).any(|source| std::ptr::eq(source, self.callable(*callee))) =>
                    {
                        None
                    }
                    SiteTarget::Function(callee, passed) => Some((*callee, passed.iter().map(closure).collect())),
                    SiteTarget::Lambda(parameter) => closure(&PassedLambda::Forwarded(*parameter))
                        .map(|closure| (closure.lambda, all[closure.written_in].lambdas.clone())),
                };
                all.extend(callee.map(|(callee, lambdas)| Activation {
                    callable: &self.callables[callee.0],
                    caller: Some((index, site)),
                    lambdas,
                }));
            }
            index += 1;
        }
        Activations { all }
    }
}

#[derive(Clone, Copy)]
struct Closure {
    lambda: CallableId,
    /// The index of the activation that made it.
    written_in: usize,
}

#[derive(Clone)]
struct Activation<'a> {
    callable: &'a Callable,
    caller: Option<(usize, &'a Site)>,
    /// What the lambda parameters in its source stand for. A root's are unknown.
    lambdas: Vec<Option<Closure>>,
}

/// A program's tree of calls.
pub struct Activations<'a> {
    all: Vec<Activation<'a>>,
}

/// One frame of a stack that the program can have.
#[derive(Clone, Copy, Debug)]
pub struct TrueFrame<'a> {
    pub callable: &'a Callable,
    /// Where it stands. `None` is anywhere.
    pub site: Option<&'a Site>,
}

impl<'a> Activations<'a> {
    /// Innermost first.
    fn stack(&self, activation: usize, site: Option<&'a Site>) -> Vec<TrueFrame<'a>> {
        let caller = |&(index, _): &(usize, _)| self.all[index].caller.map(|(outer, site)| (outer, Some(site)));
        let frames = std::iter::successors(Some((activation, site)), caller);
        frames.map(|(index, site)| TrueFrame { callable: self.all[index].callable, site }).collect()
    }

    /// The stack at each call and probe.
    pub fn at_sites(&self) -> impl Iterator<Item = Vec<TrueFrame<'a>>> {
        let activations = self.all.iter().enumerate();
        activations.flat_map(move |(index, activation)| {
            activation.callable.sites.iter().map(move |site| self.stack(index, Some(site)))
        })
    }

    /// The stack inside each call of the functions and lambdas that `is_wanted` picks.
    pub fn inside(&self, is_wanted: impl Fn(&Callable) -> bool) -> impl Iterator<Item = Vec<TrueFrame<'a>>> {
        (0..self.all.len())
            .filter(move |&index| is_wanted(self.all[index].callable))
            .map(|index| self.stack(index, None))
    }
}
