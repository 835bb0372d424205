//! Finds the functions that a `--function` name means.

use rayon::prelude::*;

use super::{Part, PartId, ReadError, Reader, Want};
use crate::model::{Function, Name, ScopeId, without_type_arguments};

const MAX_LISTED: usize = 40;

/// A plain, qualified or mangled name, `Class.name(descriptor)`, or `@OFFSET`.
#[derive(Clone, Debug)]
pub struct Selector {
    text: Name,
    /// With every separator as a dot.
    path: String,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SelectionError {
    #[error("no function is named {0}")]
    NoMatch(Name),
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
        Self { text: text.into(), path: dotted(text) }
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

impl Selector {
    pub fn matches(&self, function: &Function) -> bool {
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
    pub fn select(selectors: &[Self], reader: &dyn Reader, want: Want) -> Result<Part, SelectionError> {
        let is_wanted = |function: &Function| selectors.iter().any(|selector| selector.matches(function));
        let in_part = |index: usize| {
            // Variables are most of the work, so they are read only where a name matches.
            let is_only_part = reader.part_count() == 1;
            let mut part = reader.read(PartId(index), if is_only_part { want } else { Want::FRAMES })?;
            if !part.functions.iter().any(is_wanted) {
                part.findings.retain(|finding| finding.rule.loses_data);
            } else if !is_only_part && (want.variables || want.lint) {
                part = reader.read(PartId(index), want)?;
            }
            part.functions.retain(is_wanted);
            Ok(part)
        };
        let whole = Part::join((0..reader.part_count()).into_par_iter().map(in_part).collect::<Vec<_>>())?;
        match selectors.iter().find(|selector| !whole.functions.iter().any(|function| selector.matches(function))) {
            Some(unmatched) => Err(unmatched.why_unmatched(reader, &whole)?),
            None => Ok(whole),
        }
    }

    fn why_unmatched(&self, reader: &dyn Reader, selected: &Part) -> Result<SelectionError, ReadError> {
        if let Some(unreadable) = selected.findings.iter().find(|finding| finding.rule.loses_data) {
            let cause = format!("no function named {} is in the part that could be read; {unreadable}", self.text);
            return Err(ReadError::Unsupported(cause));
        }
        let functions = super::read_all(reader, Want::FRAMES)?.functions;
        let host = functions
            .iter()
            .find(|function| function.scope_ids().any(|id| id != ScopeId::ROOT && function[id].name == self.text));
        Ok(host.map_or(SelectionError::NoMatch(self.text.clone()), |host| {
            SelectionError::OnlyInlined(self.text.clone(), host.qualified_name())
        }))
    }

    /// The one function meant, where pcs count from each function's start.
    pub fn select_one(selector: Option<&Self>, reader: &dyn Reader, want: Want) -> Result<Part, SelectionError> {
        let mut part = match selector {
            Some(selector) => Self::select(std::slice::from_ref(selector), reader, want)?,
            None => super::read_all(reader, want)?,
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
