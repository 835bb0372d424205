//! In which frame's source each lambda stands, and so which variables it sees.

use super::frames::Frames;
use super::numbers::Numbers;
use super::{LocalEntry, MarkedMethod, Scheme};
use crate::format::kotlin::names::{LocalName, Role};
use crate::format::kotlin::rules::{
    BAD_INLINE_DEPTH, DEFAULT_LAMBDA_SCOPE, SURROUNDING_CYCLE, SURROUNDING_NOT_LIVE, WRONG_SURROUNDING,
};
use crate::model::{MAX_DEPTH, ScopeId};

/// Sets each frame's lexical parent and depth.
pub fn resolve(body: &MarkedMethod<'_>, frames: &mut Frames<'_>, numbers: &Numbers<'_>) {
    for id in frames.ids() {
        let Some((frame, marker)) = frames.get(id).zip(frames.marker(id)) else { continue };
        let (caller, marker) = (frame.parent, marker.first_entry);
        let lambda = Lambda { body, frames, caller, marker };
        let lexical_parent = match body.scheme {
            _ if marker.name.role != Role::Lambda => None,
            Scheme::Numbered => lambda.by_number(numbers),
            Scheme::Legacy | Scheme::Mixed => Some(lambda.by_depth()),
        };
        if body.log.wants_lint
            && let Some(stated) = lexical_parent
        {
            lambda.check_against_name(stated);
        }
        let depth = match marker.name {
            // What a numbered library had inlined gets only the suffixes of its later callers.
            LocalName { scope: Some(_), .. } => frames.depth(lexical_parent.unwrap_or(caller)),
            LocalName { role: Role::Lambda, depth, .. } => depth,
            _ => frames.depth(caller) + 1,
        };
        if let Some(frame) = frames.get_mut(id) {
            (frame.lexical_parent, frame.depth) = (lexical_parent, depth);
        }
    }
}

struct Lambda<'a> {
    body: &'a MarkedMethod<'a>,
    frames: &'a Frames<'a>,
    caller: ScopeId,
    marker: &'a LocalEntry<'a>,
}

impl Lambda<'_> {
    fn by_number(&self, numbers: &Numbers<'_>) -> Option<ScopeId> {
        let Self { body, frames, caller, marker } = *self;
        let number = marker.name.surrounding.unwrap_or(0);
        let found = frames.stack(caller).find(|&id| frames.number(id) == Some(number));
        if found.is_none() {
            let chain = std::iter::successors(Some(number), |number| numbers.get(number)?.name.surrounding);
            if chain.take(MAX_DEPTH).any(|number| Some(number) == marker.name.scope) {
                body.log.report(&SURROUNDING_CYCLE, format_args!("{marker} surrounds itself, through scope {number}"));
            } else {
                let message = format_args!("{marker} is surrounded by scope {number}, which is not among its callers");
                body.log.report(&SURROUNDING_NOT_LIVE, message);
            }
        }
        found
    }

    /// A legacy lambda has as many `$iv` as the variables of the frame in whose source it stands.
    fn by_depth(&self) -> ScopeId {
        let Self { body, frames, caller, marker } = *self;
        let (depth, deepest) = (marker.name.depth, frames.depth(caller));
        if body.scheme == Scheme::Legacy && deepest < depth && !frames.do_cross {
            body.log
                .report(&BAD_INLINE_DEPTH, format_args!("{marker} has depth {depth}, but its caller has {deepest}"));
        }
        if body.scheme == Scheme::Mixed && marker.name.scope.is_some() {
            return self.by_name().unwrap_or(ScopeId::ROOT);
        }
        // In a copied object, nested lambdas of one depth can come from different functions.
        let is_of_other_function =
            |outer: &LocalName<'_>| outer.declaration().zip(marker.name.declaration()).is_some_and(|(a, b)| a != b);
        let fits = |id: ScopeId| frames.depth(id) <= depth && !frames.name(id).is_some_and(is_of_other_function);
        frames.lexical_stack(caller).find(|&id| fits(id)).unwrap_or(ScopeId::ROOT)
    }

    /// kotlinc names a lambda after what is around it: `MainKt$main$1$2` stands in `MainKt$main$1`, and that in `main`.
    fn by_name(&self) -> Option<ScopeId> {
        let frames = self.frames;
        let lambdas = frames.stack(self.caller).filter_map(|id| {
            let outer = frames.name(id).filter(|name| name.role == Role::Lambda)?.shown();
            self.marker.name.shown().strip_prefix(outer)?.starts_with('$').then_some((outer.len(), id))
        });
        let function = || frames.lexical_stack(self.caller).find(|&id| self.is_named_after(id));
        lambdas.max().map(|(_, id)| id).or_else(function)
    }

    /// The JVM name of a function may go on after its source name.
    fn is_named_after(&self, id: ScopeId) -> bool {
        let function = self.frames.name(id).filter(|name| name.role == Role::Function);
        function.zip(self.marker.name.declaration()).is_some_and(|(function, declaration)| {
            declaration.split('$').skip(1).any(|part| function.stem.split(['-', '$']).next() == Some(part))
        })
    }

    fn check_against_name(&self, stated: ScopeId) {
        let Self { body, frames, marker, .. } = *self;
        let Some(named) = self.by_name() else {
            let is_inlined = |marker: &LocalEntry<'_>| body.lines.is_inlined_at(marker.range.start);
            let sees_inlined = frames.marker(stated).is_some_and(|outer| is_inlined(outer.first_entry));
            if body.scheme == Scheme::Numbered && sees_inlined && !is_inlined(marker) {
                let message = format_args!("{marker} stands in the method, but sees {}", frames.describe(stated));
                body.log.report(&WRONG_SURROUNDING, message);
            }
            return;
        };
        let Some((declarer, (callee, _))) = frames.name(named).zip(marker.name.lambda_parts()) else { return };
        let agrees = match frames.name(stated) {
            Some(stated) if declarer.role == Role::Lambda => stated.shown() == declarer.shown(),
            None if declarer.role == Role::Lambda => false,
            // A function may call its namesake, so the lambda may stand in the method after all.
            _ if !frames.is_inlined(stated, &body.lines) => !body.lines.is_inlined_at(marker.range.start),
            Some(outer) if outer.role == Role::Lambda => outer.declaration() == marker.name.declaration(),
            _ => self.is_named_after(stated),
        };
        if agrees {
            return;
        }
        let (stated, named) = (frames.describe(stated), frames.describe(named));
        if callee.split('$').next() == Some(declarer.stem) {
            body.log.report(
                &DEFAULT_LAMBDA_SCOPE,
                format_args!("{marker} is a default value of {named}, but sees {stated}"),
            );
        } else if body.scheme == Scheme::Numbered {
            body.log.report(&WRONG_SURROUNDING, format_args!("{marker} stands in {named}, but sees {stated}"));
        }
    }
}
