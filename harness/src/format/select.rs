//! Finds the functions that a `--function` name means.

use rayon::prelude::*;

use super::{DebugInfo, Part, PartId, Want};
use crate::bytes::ReadError;
use crate::model::{Function, Name, Pc, ScopeId, without_type_arguments};

const MAX_LISTED: usize = 40;

/// A plain, qualified or mangled name, `Class.name(descriptor)`, or `@OFFSET`.
#[derive(Clone, Debug)]
pub struct Selector {
    text: Name,
    /// With every separator as a dot.
    path: String,
    /// As it was given, for the symbol table.
    symbol: Name,
    /// Where the symbols of that name start. They are looked up only if no function has the name.
    addresses: Vec<Pc>,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SelectionError {
    #[error("no function is named {0}")]
    NoMatch(Name),
    #[error("the symbol {0} at {1} has no debug information")]
    Undescribed(Name, Pc),
    #[error("{0} has no code of its own; it is inlined in {1}")]
    OnlyInlined(Name, Name),
    #[error("{0} is ambiguous; give one of these to --function:{1}")]
    Ambiguous(Name, String),
    #[error("pcs are per method in this file; give one of these to --function:{0}")]
    Unnamed(String),
    #[error(transparent)]
    Read(#[from] ReadError),
}

impl From<&str> for Selector {
    fn from(text: &str) -> Self {
        // `dump` puts some names in quotes.
        let unquoted = crate::text::unquote(text);
        let (symbol, text) = (Name::from(&*unquoted), &*unquoted);
        // Symbol tables name a function's clones and parts with a suffix that debug information lacks.
        let suffixes = [".constprop.", ".isra.", ".part.", ".lto_priv.", ".llvm.", ".cold."];
        let text = text.strip_suffix(".cold").unwrap_or(text);
        let text = &text[..suffixes
            .iter()
            .filter_map(|suffix| {
                text.find(suffix)
                    .filter(|&at| text[at + suffix.len()..].starts_with(|next: char| next.is_ascii_digit()))
            })
            .min()
            .unwrap_or(text.len())];
        Self { text: text.into(), path: dotted(text), symbol, addresses: Vec::new() }
    }
}

fn dotted(path: &str) -> String {
    path.replace("::", ".").replace('/', ".")
}

fn demangle(symbol: &str) -> Option<String> {
    match rustc_demangle::try_demangle(symbol) {
        Ok(name) => Some(format!("{name:#}")),
        Err(_) => cpp_demangle::Symbol::new(symbol).ok()?.demangle().ok(),
    }
}

/// Whether `nm` may print `symbol` as `given`: with a version, or demangled. Demanglers differ in blanks and brackets.
fn is_spelling_of(given: &str, symbol: &str) -> bool {
    let unversioned = |name| str::split(name, '@').next().unwrap_or(name);
    let letters = |name: &str| name.replace([' ', '(', ')', '[', ']', '{', '}'], "");
    // They also differ in how they expand a parameter pack, so there the path alone must do.
    let path = |name: &str| Some(without_type_arguments(name).split('(').next()?.rsplit(' ').next()?.to_owned());
    let is_same =
        |a: &str, b: &str| letters(a) == letters(b) || (symbol.contains("Dp") && b.contains('<') && path(a) == path(b));
    let is_demangled = || {
        let with_hash = rustc_demangle::try_demangle(symbol).ok().map(|name| name.to_string());
        [with_hash, demangle(unversioned(symbol))].iter().flatten().any(|name| is_same(name, unversioned(given)))
    };
    given == symbol
        || (!given.starts_with(['@', '?']) && unversioned(given) == unversioned(symbol))
        || (given.contains([':', '(']) && is_demangled())
}

impl Selector {
    pub fn matches(&self, function: &Function) -> bool {
        if self.addresses.iter().any(|&pc| function.ranges().contains(pc)) {
            return true;
        }
        let symbol = function.symbol.as_deref().unwrap_or_default();
        // Mach-O puts one more underscore in front of a symbol.
        if !symbol.is_empty() && (*self.text == *symbol || self.text.strip_prefix('_') == Some(symbol)) {
            return true;
        }
        let mut names = std::iter::once(function.name()).chain(&function.alias);
        names.any(|name| {
            // Go's names are qualified already.
            let last = name.split('<').next().and_then(|plain| plain.rsplit('.').next());
            self.text.contains(last.unwrap_or_default()) && self.matches_path(function, name)
        })
    }

    fn matches_path(&self, function: &Function, name: &str) -> bool {
        let symbol = function.symbol.as_deref().unwrap_or_default();
        let path = [function.container.as_deref().unwrap_or_default(), ".", name].concat();
        let ends = |path: &str| {
            dotted(path).strip_suffix(&self.path).is_some_and(|rest| rest.is_empty() || rest.ends_with(['.', ' ']))
        };
        let ends_plainly = |path: &str| ends(path) || (!name.starts_with('<') && ends(&without_type_arguments(path)));
        ends_plainly(&path)
            || (symbol.starts_with('(') && ends(&[&path, symbol].concat()))
            || (self.text.contains([':', '(']) && demangle(symbol).is_some_and(|path| ends_plainly(&path)))
    }

    /// The functions that any selector matches, with the findings of their parts. Each must match.
    pub fn select(selectors: &[Self], info: &dyn DebugInfo, want: Want) -> Result<Part, SelectionError> {
        let mut selectors = selectors.to_vec();
        let mut whole = Self::matching(&selectors, info, want)?;
        let is_matched =
            |selector: &Self, part: &Part| part.functions.iter().any(|function| selector.matches(function));
        // Aliases, versions and labels are in the symbol table alone.
        for selector in selectors.iter_mut().filter(|selector| !is_matched(selector, &whole)) {
            selector.addresses = info.symbol_addresses(&|symbol| is_spelling_of(&selector.symbol, symbol));
        }
        if selectors.iter().any(|selector| !selector.addresses.is_empty()) {
            whole = Self::matching(&selectors, info, want)?;
        }
        match selectors.iter().find(|selector| !is_matched(selector, &whole)) {
            Some(unmatched) => Err(unmatched.why_unmatched(info, &whole)?),
            None => Ok(whole),
        }
    }

    fn matching(selectors: &[Self], info: &dyn DebugInfo, want: Want) -> Result<Part, ReadError> {
        let is_wanted = |function: &Function| selectors.iter().any(|selector| selector.matches(function));
        let in_part = |index: usize| {
            // Variables are most of the work, so they are read only where a name matches.
            let is_only_part = info.part_count() == 1;
            let mut part = info.read(PartId(index), if is_only_part { want } else { Want::FRAMES })?;
            if !part.functions.iter().any(is_wanted) {
                part.findings.retain(|finding| finding.rule.loses_data);
            } else if !is_only_part && (want.variables || want.lint || want.full_names) {
                part = info.read(PartId(index), want)?;
            }
            part.functions.retain(is_wanted);
            Ok(part)
        };
        Part::join((0..info.part_count()).into_par_iter().map(in_part).collect::<Vec<_>>())
    }

    fn why_unmatched(&self, info: &dyn DebugInfo, selected: &Part) -> Result<SelectionError, ReadError> {
        if let Some(unreadable) = selected.findings.iter().find(|finding| finding.rule.loses_data) {
            let cause = format!("no function named {} is in the part that could be read; {unreadable}", self.text);
            return Err(ReadError::Unsupported(cause));
        }
        if let Some(&pc) = self.addresses.first() {
            return Ok(SelectionError::Undescribed(self.symbol.clone(), pc));
        }
        let functions = super::read_all(info, Want::FRAMES)?.functions;
        let host = functions
            .iter()
            .find(|function| function.scope_ids().any(|id| id != ScopeId::ROOT && function[id].name == self.text));
        Ok(host.map_or(SelectionError::NoMatch(self.text.clone()), |host| {
            SelectionError::OnlyInlined(self.text.clone(), host.qualified_name())
        }))
    }

    /// The one function meant, where pcs count from each function's start.
    pub fn select_one(selector: Option<&Self>, info: &dyn DebugInfo, want: Want) -> Result<Part, SelectionError> {
        let mut part = match selector {
            Some(selector) => Self::select(std::slice::from_ref(selector), info, want)?,
            None => super::read_all(info, want)?,
        };
        let functions = &mut part.functions;
        // A bridge such as Kotlin's `main(String[])` has no lines, and nobody means it.
        prefer(functions, |function| !function.lines.is_empty());
        prefer(functions, |function| {
            selector.is_some_and(|selector| dotted(&function.qualified_name()) == selector.path)
        });
        functions.dedup();
        if functions.len() == 1 {
            return Ok(part);
        }
        let mut listed: String = functions.iter().take(MAX_LISTED).map(candidate).collect();
        if functions.len() > MAX_LISTED {
            listed += &format!("\n  and {} more", functions.len() - MAX_LISTED);
        }
        Err(match selector {
            Some(selector) => SelectionError::Ambiguous(selector.text.clone(), listed),
            None if functions.is_empty() => ReadError::NoDebugInfo("the file holds no function".into()).into(),
            None => SelectionError::Unnamed(listed),
        })
    }
}

fn prefer(functions: &mut Vec<Function>, is_preferred: impl Fn(&Function) -> bool) {
    if functions.iter().any(&is_preferred) {
        functions.retain(is_preferred);
    }
}

fn candidate(function: &Function) -> String {
    let name = function.qualified_name();
    match function.symbol.as_deref() {
        Some(descriptor) if descriptor.starts_with('(') => format!("\n  {}{descriptor}", name.as_str()),
        Some(symbol) => format!("\n  {symbol} ({name})"),
        None => format!("\n  {name}"),
    }
}
