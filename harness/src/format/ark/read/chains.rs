//! Chains of lexical environments. Two chains with the same sizes and names are the same chain,
//! since a loop makes its environment anew at a second place.

use rustc_hash::FxHashMap;

use super::input::{FileBytes, Offset};
use super::{limits, literals};
use crate::bytes::ReadError;
use crate::model::Name;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Environment {
    pub size: u16,
    /// Each with its slot. Empty for an unnamed environment.
    pub names: Vec<(Name, u32)>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct EnvironmentId(usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Chain {
    /// No environment, as at the start of a module.
    Empty,
    /// Whatever lies around a method whose definition was not found.
    Unknown,
    /// An outer link is always less than the links inside it.
    Link(u32),
}

struct Link {
    environment: EnvironmentId,
    outer: Chain,
    depth: usize,
    /// Of the names here and further out.
    weight: u64,
}

#[derive(Default)]
pub struct Chains {
    environments: Vec<Environment>,
    links: Vec<Link>,
    by_operands: FxHashMap<(u16, Offset), EnvironmentId>,
    by_content: FxHashMap<Environment, EnvironmentId>,
    by_parts: FxHashMap<(EnvironmentId, Chain), Chain>,
}

impl Chains {
    /// The environment of `size` slots whose names are in the literal array `array`.
    pub(super) fn named(
        &mut self,
        input: &FileBytes<'_>,
        size: u16,
        array: Offset,
    ) -> Result<EnvironmentId, ReadError> {
        if let Some(&known) = self.by_operands.get(&(size, array)) {
            return Ok(known);
        }
        let id = self.intern(Environment { size, names: literals::slot_names(input, array)? });
        self.by_operands.insert((size, array), id);
        Ok(id)
    }

    pub(super) fn unnamed(&mut self, size: u16) -> EnvironmentId {
        self.intern(Environment { size, names: Vec::new() })
    }

    fn intern(&mut self, environment: Environment) -> EnvironmentId {
        *self.by_content.entry(environment).or_insert_with_key(|new| {
            self.environments.push(new.clone());
            EnvironmentId(self.environments.len() - 1)
        })
    }

    pub(super) fn push(&mut self, outer: Chain, environment: EnvironmentId) -> Chain {
        let (depth, outer_weight) = (self.depth(outer) + 1, self.weight(outer));
        *self.by_parts.entry((environment, outer)).or_insert_with(|| {
            let names_weight = limits::weight(self.environments[environment.0].names.iter().map(|(name, _)| name));
            self.links.push(Link { environment, outer, depth, weight: outer_weight + names_weight });
            Chain::Link(self.links.len() as u32 - 1)
        })
    }

    fn link(&self, chain: Chain) -> Option<&Link> {
        let Chain::Link(index) = chain else { return None };
        Some(&self.links[index as usize])
    }

    /// The chain without its innermost environment, if it has one.
    pub fn pop(&self, chain: Chain) -> Chain {
        self.link(chain).map_or(chain, |link| link.outer)
    }

    pub fn depth(&self, chain: Chain) -> usize {
        self.link(chain).map_or(0, |link| link.depth)
    }

    pub(super) fn weight(&self, chain: Chain) -> u64 {
        self.link(chain).map_or(0, |link| link.weight)
    }

    pub fn innermost(&self, chain: Chain) -> Option<&Environment> {
        self.link(chain).map(|link| &self.environments[link.environment.0])
    }

    /// Each environment, innermost first, with the chain that it heads.
    pub fn walk(&self, chain: Chain) -> impl Iterator<Item = (Chain, &Environment)> {
        std::iter::successors(Some(chain), |&inner| Some(self.pop(inner)))
            .map_while(|chain| Some((chain, self.innermost(chain)?)))
    }
}
