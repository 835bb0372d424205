//! Reads legacy names the way that IntelliJ's debugger does: from the locals live at one pc, in order of start.
//!
//! It is the yardstick for what the scheme loses. Everything else uses `decode`.

use std::collections::BTreeSet;

use super::dex;
use crate::bytes::ReadError;
use crate::format::kotlin::names::{LocalName, Role};
use crate::format::kotlin::tables::{Class, Local};
use crate::model::{FrameKind, Pc};

/// A frame's kind, name and variables.
pub type PlainFrame<'a> = (FrameKind, &'a str, BTreeSet<&'a str>);

pub struct StartOrderDecoder<'a>(Class<'a>);

impl<'a> StartOrderDecoder<'a> {
    /// Takes a dex file of one class.
    pub fn open(bytes: &'a [u8]) -> Result<Self, ReadError> {
        dex::class(bytes, 0).map(Self)
    }

    /// Outermost first.
    pub fn stack(&self, method: &str, pc: Pc) -> Vec<PlainFrame<'_>> {
        let Some(method) = self.0.methods.iter().find(|known| *known.name == *method) else { return Vec::new() };
        let mut frames = vec![(FrameKind::Function, method.name.as_str(), BTreeSet::new())];
        // The frame of each depth, and the variables that wait for a frame of theirs.
        let (mut lexical, mut waiting) = (vec![0], Vec::<LocalName<'_>>::new());
        for name in live_by_start(&method.locals, pc) {
            let (kind, inherited) = match name.role {
                Role::Function if frames.len() == 1 && name.stem == &*method.name => continue,
                Role::Function => (FrameKind::Inline, BTreeSet::new()),
                Role::Lambda => {
                    let replaced = lexical.drain(name.depth.min(lexical.len() - 1)..).next();
                    (FrameKind::Lambda, replaced.map(|index| frames[index].2.clone()).unwrap_or_default())
                }
                Role::Variable if name.depth + 1 == lexical.len() => {
                    frames[lexical[name.depth]].2.insert(name.stem);
                    continue;
                }
                Role::Variable => {
                    waiting.push(name);
                    continue;
                }
            };
            let parameters = waiting.extract_if(.., |name| name.depth == lexical.len()).map(|name| name.stem);
            frames.push((kind, name.shown(), inherited.into_iter().chain(parameters).collect()));
            lexical.push(frames.len() - 1);
        }
        for name in waiting {
            if let Some(&index) = lexical.get(name.depth) {
                frames[index].2.insert(name.stem);
            }
        }
        frames
    }
}

fn live_by_start<'a>(locals: &'a [Local<'_>], pc: Pc) -> impl Iterator<Item = LocalName<'a>> {
    // An entry that begins where a namesake ends is taken for a spill, and keeps that one's start.
    let continued = |local: &&Local<'_>| {
        locals.iter().find(|earlier| {
            earlier.range.end == local.range.start && earlier.name == local.name && !earlier.range.is_empty()
        })
    };
    let start = |local| std::iter::successors(Some(local), continued).map(|piece| piece.range.start).last();
    let mut live: Vec<&Local<'_>> = locals.iter().filter(|local| local.range.contains(pc)).collect();
    live.sort_by_cached_key(|&local| (start(local), LocalName::parse(&local.name).role, &local.name));
    live.into_iter().map(|local| LocalName::parse(&local.name))
}
