//! Where a printed program's functions, calls and variables stand, and the call paths that it can have.

use rustc_hash::FxHashMap;

use crate::model::Name;

/// What `via` computes in every language.
fn via(path: u64, site: u32) -> u64 {
    (path * 1009 + u64::from(site)) % 1_000_000_007
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CallableId(pub(super) usize);

#[derive(Clone, Debug, Default)]
pub struct SourceMap {
    pub(super) callables: Vec<Callable>,
}

/// A function or a lambda.
#[derive(Clone, Debug)]
pub struct Callable {
    /// A lambda has none in the source.
    pub name: Option<Name>,
    pub file: Name,
    pub line: u32,
    /// Its own parameters and locals.
    pub variables: Vec<Name>,
    /// The function or lambda whose source holds this lambda.
    pub(super) lexical_parent: Option<CallableId>,
    pub(super) sites: Vec<Site>,
}

#[derive(Clone, Debug)]
pub struct Site {
    pub number: u32,
    pub line: u32,
    /// The other line on which a compiler may place it. Mostly `line` again.
    pub end_line: u32,
    /// The variables of its function or lambda that are in scope here.
    pub in_scope: Vec<Name>,
    pub(super) target: Target,
}

#[derive(Clone, Debug)]
pub(super) enum Target {
    Probe,
    Function(CallableId, Vec<Passed>),
    /// The lambda parameter with this index.
    Lambda(usize),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Passed {
    Literal(CallableId),
    Forwarded(usize),
}

impl SourceMap {
    pub(super) fn move_down(&mut self, lines: u32) {
        for callable in &mut self.callables {
            callable.line += lines;
            for site in &mut callable.sites {
                (site.line, site.end_line) = (site.line + lines, site.end_line + lines);
            }
        }
    }

    pub fn callables(&self) -> &[Callable] {
        &self.callables
    }

    /// `callable`, then each one whose source holds it.
    pub fn lexical_chain<'a>(&'a self, callable: &'a Callable) -> impl Iterator<Item = &'a Callable> {
        std::iter::successors(Some(callable), |inner| inner.lexical_parent.map(|id| &self.callables[id.0]))
    }

    /// Every call that a run can make.
    pub fn runs(&self) -> Activations<'_> {
        self.expand(self.callables.iter().rposition(|callable| callable.name.is_some()))
    }

    /// Every call that code can be generated for, whether or not the entry reaches it.
    pub fn everything(&self) -> Activations<'_> {
        self.expand(0..self.callables.len())
    }

    fn expand(&self, roots: impl IntoIterator<Item = usize>) -> Activations<'_> {
        let root = |id| Activation { callable: &self.callables[id], caller: None, path: 0, lambdas: Vec::new() };
        let mut all: Vec<Activation<'_>> = roots.into_iter().map(root).collect();
        let mut probes: FxHashMap<_, Vec<_>> = FxHashMap::default();
        let mut index = 0;
        while let Some(Activation { callable, path, lambdas, .. }) = all.get(index).cloned() {
            for site in &callable.sites {
                let closure = |passed: &Passed| match *passed {
                    Passed::Literal(lambda) => Some(Closure { lambda, written_in: index }),
                    Passed::Forwarded(parameter) => *lambdas.get(parameter)?,
                };
                let callee = match &site.target {
                    Target::Probe => {
                        probes.entry((site.number, path)).or_default().push((index, site));
                        None
                    }
                    Target::Function(callee, passed) => Some((*callee, passed.iter().map(closure).collect())),
                    Target::Lambda(parameter) => closure(&Passed::Forwarded(*parameter))
                        .map(|closure| (closure.lambda, all[closure.written_in].lambdas.clone())),
                };
                all.extend(callee.map(|(callee, lambdas)| Activation {
                    callable: &self.callables[callee.0],
                    caller: Some((index, site)),
                    path: via(path, site.number),
                    lambdas,
                }));
            }
            index += 1;
        }
        Activations { all, probes }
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
    path: u64,
    /// What the lambda parameters in its source stand for. A root's are unknown.
    lambdas: Vec<Option<Closure>>,
}

/// A program's tree of calls.
pub struct Activations<'a> {
    all: Vec<Activation<'a>>,
    /// By site and path. Two share a key only if their paths fold into the same number.
    probes: FxHashMap<(u32, u64), Vec<(usize, &'a Site)>>,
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

    /// The stack of the probe that reports this site and path.
    pub fn at_probe(&self, site: u32, path: u64) -> impl Iterator<Item = Vec<TrueFrame<'a>>> {
        self.probes.get(&(site, path)).into_iter().flatten().map(|&(index, site)| self.stack(index, Some(site)))
    }

    /// Each site and path that a probe can report.
    pub fn probes(&self) -> impl Iterator<Item = (u32, u64)> {
        self.probes.keys().copied()
    }

    /// The stack inside each call of the functions and lambdas that `is_wanted` picks.
    pub fn inside(&self, is_wanted: impl Fn(&Callable) -> bool) -> impl Iterator<Item = Vec<TrueFrame<'a>>> {
        (0..self.all.len())
            .filter(move |&index| is_wanted(self.all[index].callable))
            .map(|index| self.stack(index, None))
    }
}
