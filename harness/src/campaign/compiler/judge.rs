//! Checks one stack from debug information against one that the program can have.
//!
//! What is found must be the innermost part of the truth: the calls beyond it were not inlined.

use crate::language::{self, Callable, Language, Platform, SiteMap, TrueFrame};
use crate::model::{Frame, FrameKind, Name, Position, State, Visible};
use crate::program::LineColumn;
use crate::tools::compiler::Symptom;

pub const WRONG_VALUE: &str = "wrong-value";
pub const NOT_IN_SCOPE: &str = "variable-not-in-scope";
pub const WRONG_COLUMN: &str = "wrong-column";

/// Something false.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StackError {
    pub kind: &'static str,
    /// What tells this fault from others of its kind. It must not change as a program shrinks.
    pub context: &'static str,
    pub message: String,
}

impl StackError {
    pub fn plain(kind: &'static str, message: String) -> Self {
        Self { kind, context: "", message }
    }
}

/// A fault that leaves the frames right, and so hides no other.
pub struct FrameError {
    pub fault: StackError,
    /// An index into the stack that was found.
    pub frame: usize,
    pub symptom: Symptom,
}

/// A stack whose frames and lines have nothing false in them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct StackMatch {
    /// Each frame's index in the truth. The outer half of a split function has none, and where code was merged
    /// the list is empty.
    pub depths: Vec<Option<usize>>,
    /// It lacks a frame, or a frame's line.
    pub lacks_frames: bool,
    pub variables_in_scope: usize,
    /// Not listed, or optimized out.
    pub variables_lost: usize,
}

#[derive(Clone, Copy)]
pub struct StackJudge<'a> {
    pub map: &'a SiteMap,
    pub language: &'static dyn Language,
    pub is_legacy: bool,
}

/// Whether the frame is of that function, or of any lambda. Compilers agree on no names for lambdas.
pub fn is_frame_of(frame: &Frame, callable: &Callable) -> bool {
    match &callable.name {
        Some(name) => frame.kind != FrameKind::Lambda && source_name(&frame.function) == name.as_str(),
        None => {
            frame.kind == FrameKind::Lambda
                || language::ALL.iter().any(|language| language.is_lambda_name(&frame.function))
        }
    }
}

/// Without template arguments, and without the marks of a compiler's copies: `.part.0`, `$default`, `-WZ4Q5Ns`.
pub fn source_name(name: &str) -> &str {
    let name = language::ALL.iter().find_map(|language| language.unqualified(name)).unwrap_or(name);
    name.split(['<', '.', '$', '-']).next().unwrap_or(name)
}

pub fn describe(callable: &Callable) -> String {
    callable.name.as_ref().map_or_else(|| format!("the lambda at {}:{}", callable.file, callable.line), Name::to_string)
}

impl StackJudge<'_> {
    pub fn judge(self, found: &[Frame], truth: &[TrueFrame<'_>]) -> Result<StackMatch, StackError> {
        let mut fit = StackMatch::default();
        let mut depth = 0;
        for frame in found {
            // gcc may split a function, and inline the part back under a call on the function's first line.
            let inner = truth[..depth].last().map(|inner| inner.callable);
            let is_rest_of_inner =
                inner.is_some_and(|inner| is_frame_of(frame, inner) && frame.position.line == Some(inner.line));
            let expected = truth.get(depth).filter(|expected| is_frame_of(frame, expected.callable));
            let placed = expected.map(|expected| self.position(&frame.position, expected, depth));
            match placed {
                Some(Ok(is_known)) => fit.lacks_frames |= !is_known,
                _ if is_rest_of_inner && self.language.optimisations().splits_functions => {
                    fit.depths.push(None);
                    continue;
                }
                Some(Err(fault)) if are_frames_right(found, truth) => return Err(fault),
                _ => return wrong_frames(found, truth),
            }
            self.variables(frame, truth, depth, &mut fit)?;
            fit.depths.push(Some(depth));
            depth += 1;
        }
        Ok(fit)
    }

    /// The false columns, and the variables listed outside their blocks, in a stack that fits.
    pub fn details(self, found: &[Frame], truth: &[TrueFrame<'_>], fit: &StackMatch) -> Vec<FrameError> {
        let mut details = Vec::new();
        for (index, (frame, depth)) in found.iter().zip(&fit.depths).enumerate() {
            // A frame without a line stands for several places, and so may those around it.
            let Some(line) = frame.position.line else { break };
            let Some(TrueFrame { callable, site: Some(site) }) = depth.map(|depth| truth[depth]) else { continue };
            let name = describe(callable);
            if let Some(column) = frame.position.column.filter(|&column| !site.holds(LineColumn { line, column })) {
                let [start, end] = [site.start, site.end].map(|spot| format!("{}:{}", spot.line, spot.column));
                let message =
                    format!("{name} stands at a call from {start} to {end}, but is said to stand at {line}:{column}");
                details.push(FrameError {
                    fault: StackError::plain(WRONG_COLUMN, message),
                    frame: index,
                    symptom: Symptom::Column { line, column },
                });
            }
            // A block without code has no range to be right or wrong. A lambda may list what it captures, wherever that is.
            let has_leaked = |shown: &&Visible| {
                callable.variables.contains(&shown.name)
                    && !self.map.is_in_block_of(&shown.name, site)
                    && !shown.value.as_ref().is_some_and(|value| value.is_hoisted)
            };
            details.extend(frame.variables.iter().filter(has_leaked).map(|shown| FrameError {
                fault: StackError::plain(
                    NOT_IN_SCOPE,
                    format!("{} is listed in {name} at line {line}, which is outside its block", shown.name),
                ),
                frame: index,
                symptom: Symptom::Listed { variable: shown.name.to_string() },
            }));
        }
        details
    }

    /// Whether nothing at all is false, if `truth` is the truth.
    pub fn is_flawless(self, found: &[Frame], truth: &[TrueFrame<'_>]) -> bool {
        self.judge(found, truth).is_ok_and(|fit| self.details(found, truth, &fit).is_empty())
    }

    /// Whether the position is known, if it is not false.
    fn position(self, found: &Position, expected: &TrueFrame<'_>, depth: usize) -> Result<bool, StackError> {
        let (callable, Some(site)) = (expected.callable, expected.site) else { return Ok(true) };
        let (Some(file), Some(line)) = (&found.file, found.line) else { return Ok(false) };
        let is_same_file =
            file.replace('\\', "/").strip_suffix(&*callable.file).is_some_and(|up| up.is_empty() || up.ends_with('/'));
        let kind = match (is_same_file, depth) {
            (true, _) if site.may_stand_on(line) => return Ok(true),
            (_, 1..) if self.is_legacy => return Ok(false),
            (true, 0) => "wrong-line",
            (true, _) => "wrong-call-line",
            (false, 0) => "wrong-file",
            (false, _) => "wrong-call-file",
        };
        let (name, file) = (describe(callable), Name::from(file.rsplit(['/', '\\']).next().unwrap_or(file)));
        let message =
            format!("{name} stands at {}:{}, but is said to stand at {file}:{line}", callable.file, site.start.line);
        Err(StackError { kind, context: if callable.name.is_some() { "in-function" } else { "in-lambda" }, message })
    }

    fn variables(
        self,
        frame: &Frame,
        truth: &[TrueFrame<'_>],
        depth: usize,
        fit: &mut StackMatch,
    ) -> Result<(), StackError> {
        let TrueFrame { callable, site } = truth[depth];
        // Only the program's own names end in a digit. Compilers add others, such as `this` and `__closure`.
        let is_ours = |name: &Name| name.starts_with(char::is_alphabetic) && name.ends_with(char::is_numeric);
        let may_show = |name: &Name| self.map.lexical_chain(callable).any(|source| source.variables.contains(name));
        // Kotlin's tables cannot say that a lambda was written outside the object that it is inlined into.
        let object = truth[depth + 1..].iter().map(|outer| outer.callable).find(|outer| outer.is_of_object());
        let is_of_object =
            |shown: &Visible| shown.inherited && object.is_some_and(|own| own.variables.contains(&shown.name));
        let is_foreign = |shown: &&Visible| is_ours(&shown.name) && !may_show(&shown.name) && !is_of_object(shown);
        if let Some(foreign) = frame.variables.iter().find(is_foreign) {
            return Err(self.foreign_variable(&foreign.name, truth, depth));
        }
        for name in site.iter().flat_map(|site| &site.in_scope) {
            let is_available =
                frame.variables.iter().any(|shown| shown.name == *name && shown.state == State::Available);
            fit.variables_in_scope += 1;
            fit.variables_lost += usize::from(!is_available);
        }
        Ok(())
    }

    fn foreign_variable(self, name: &Name, truth: &[TrueFrame<'_>], depth: usize) -> StackError {
        let (holder, owns) = (truth[depth].callable, |callable: &Callable| callable.variables.contains(name));
        let owner =
            self.map.callables().iter().find(|callable| owns(callable)).map_or_else(|| "nobody".into(), describe);
        let has_numbers = self.language.platform() == Platform::Jvm && !self.is_legacy;
        StackError {
            kind: if has_numbers { "foreign-scope-number" } else { "foreign-variable" },
            context: if holder.name.is_some() { "in-function" } else { "in-lambda" },
            message: format!("the variable {name} belongs to {owner}, but is shown in {}", describe(holder)),
        }
    }
}

/// Whether the names are right, once the halves of split functions are joined.
pub fn are_frames_right(found: &[Frame], truth: &[TrueFrame<'_>]) -> bool {
    let mut depth = 0;
    found.iter().all(|frame| {
        let is_at = |depth: usize| truth.get(depth).is_some_and(|expected| is_frame_of(frame, expected.callable));
        let is_next = is_at(depth);
        depth += usize::from(is_next);
        is_next || depth.checked_sub(1).is_some_and(is_at)
    })
}

/// Says how the names of `found` fail to be those that `truth` starts with.
fn wrong_frames(found: &[Frame], truth: &[TrueFrame<'_>]) -> Result<StackMatch, StackError> {
    let fault = |kind, message| Err(StackError::plain(kind, message));
    let (mut rest, mut missing) = (truth.iter(), None);
    let is_subsequence = found.iter().all(|frame| {
        rest.any(|expected| {
            let is_match = is_frame_of(frame, expected.callable);
            missing = missing.or((!is_match).then_some(expected.callable));
            is_match
        })
    });
    if let Some(missing) = missing.filter(|_| is_subsequence) {
        // An optimiser that merges code keeps the frames that the copies share, and says that it knows no line.
        if found.iter().any(|frame| frame.position.line.is_none()) {
            return Ok(StackMatch { lacks_frames: true, ..StackMatch::default() });
        }
        return fault("missing-frame", format!("the frame of {} is missing", describe(missing)));
    }
    let mut unused: Vec<&TrueFrame<'_>> = truth.iter().collect();
    for frame in found {
        match unused.iter().position(|expected| is_frame_of(frame, expected.callable)) {
            Some(index) => _ = unused.remove(index),
            None => {
                return fault(
                    "false-frame",
                    format!("a frame of {} is shown that is not on the stack", frame.function),
                );
            }
        }
    }
    fault("frame-order", "the frames are in the wrong order".into())
}

/// The part of the truth that the physical function of `found` holds; all of it, if that function is not there.
pub fn physical_part<'t, 'a>(found: &[Frame], truth: &'t [TrueFrame<'a>]) -> &'t [TrueFrame<'a>] {
    let is_physical =
        |expected: &TrueFrame<'_>| found.last().is_some_and(|frame| is_frame_of(frame, expected.callable));
    let deep_enough = (found.len().saturating_sub(1)..truth.len()).find(|&depth| is_physical(&truth[depth]));
    deep_enough.or_else(|| truth.iter().rposition(is_physical)).map_or(truth, |depth| &truth[..=depth])
}

/// The stack that should have been found. It takes from `found` what is the compiler's to choose, so that a diff shows only the fault.
pub fn expected_stack(map: &SiteMap, found: &[Frame], truth: &[TrueFrame<'_>]) -> Vec<Frame> {
    let truth = physical_part(found, truth);
    let is_aligned = found.len() == truth.len();
    let frame = |(depth, &TrueFrame { callable, site }): (usize, &TrueFrame<'_>)| {
        let mut namesakes =
            found.iter().skip(if is_aligned { depth } else { 0 }).filter(|frame| is_frame_of(frame, callable));
        let own_kind = if callable.name.is_some() { FrameKind::Inline } else { FrameKind::Lambda };
        let mut frame = namesakes.next().cloned().unwrap_or_else(|| Frame {
            function: callable.name.clone().unwrap_or_else(|| "lambda".into()),
            kind: if depth + 1 == truth.len() { FrameKind::Function } else { own_kind },
            position: Position::default(),
            variables: Vec::new(),
        });
        let is_in_file = frame.position.file.as_ref().is_some_and(|file| file.ends_with(&*callable.file));
        if let Some(site) = site.filter(|site| !is_in_file || frame.position.line != Some(site.start.line)) {
            frame.position = Position { file: Some(callable.file.clone()), line: Some(site.start.line), column: None };
        }
        let is_foreign = |name: &Name| {
            name.ends_with(char::is_numeric)
                && !map.lexical_chain(callable).any(|source| source.variables.contains(name))
        };
        frame.variables.retain(|shown| !is_foreign(&shown.name));
        let shown_anywhere = found.iter().flat_map(|frame| &frame.variables);
        let own = shown_anywhere.filter(|shown| site.is_some_and(|site| site.in_scope.contains(&shown.name)));
        frame.variables.extend(own.cloned());
        frame.variables.sort_by(|a: &Visible, b| a.name.cmp(&b.name));
        frame.variables.dedup_by(|a, b| a.name == b.name);
        frame
    };
    truth.iter().enumerate().map(frame).collect()
}
