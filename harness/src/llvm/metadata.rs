//! A module's numbered metadata: variables, scopes and locations.

use rustc_hash::FxHashMap;

use super::tokens::IrTokens;

/// No chain of scopes or of inlined calls is as long, unless it is a circle.
const MAX_CHAIN: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct MetadataId(pub u32);

#[derive(Default)]
pub struct Metadata<'t>(FxHashMap<MetadataId, &'t str>);

impl MetadataId {
    pub fn parse(text: &str) -> Option<Self> {
        text.strip_prefix('!')?.parse().ok().map(Self)
    }
}

impl<'t> Metadata<'t> {
    pub fn insert(&mut self, name: &str, definition: &'t str) {
        self.0.extend(MetadataId::parse(name).map(|id| (id, definition)));
    }

    /// What follows `key` on an instruction's line, as in `!dbg !12`.
    pub fn attached(line: &str, key: &str) -> Option<MetadataId> {
        MetadataId::parse(IrTokens(line.rsplit_once(key)?.1).peek())
    }

    /// Without its quotes.
    pub fn field(&self, id: MetadataId, key: &str) -> Option<&'t str> {
        let mut fields = IrTokens(self.0.get(&id)?.split_once('(')?.1.trim_end().strip_suffix(')')?).items();
        Some(fields.find_map(|field| field.strip_prefix(key)?.strip_prefix(": "))?.trim_matches('"'))
    }

    pub fn link(&self, id: MetadataId, key: &str) -> Option<MetadataId> {
        MetadataId::parse(self.field(id, key)?)
    }

    /// `first`, what its field `key` names, and so on.
    pub fn chain(&self, first: MetadataId, key: &'static str) -> impl Iterator<Item = MetadataId> {
        std::iter::successors(Some(first), move |&id| self.link(id, key)).take(MAX_CHAIN)
    }

    /// The function of the source that a location or a variable lies in.
    pub fn subprogram(&self, id: MetadataId) -> Option<MetadataId> {
        self.chain(id, "scope").find(|id| self.0.get(id).is_some_and(|text| text.contains("!DISubprogram(")))
    }
}
