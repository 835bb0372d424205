//! Classes that R8 or ProGuard has shrunk. With a mapping their methods get back their names, lines and inlined frames.

use crate::bytes::ReadError;
use crate::container::{Mapping, ShrunkMethod};
use crate::format::kotlin::rules::{LINE_OUTSIDE_SMAP, SHRUNK};
use crate::format::kotlin::tables::{Class, Method};
use crate::format::{Part, Want};
use crate::model::{Finding, ScopeId};

/// `part` is the class as it reads without a mapping, with one function for each method.
pub fn restore(
    class: &Class<'_>,
    mut part: Part,
    mapping: Option<&dyn Mapping>,
    want: Want,
) -> Result<Part, ReadError> {
    let Some(mapping) = mapping else {
        let message =
            "it has been shrunk, so its names and lines are not the source's; give its mapping with --mapping";
        if is_shrunk(class) {
            part.findings.push(Finding::new(&SHRUNK, message).in_function(class.name.clone()));
        }
        return Ok(part);
    };
    if let Some((needed, given)) = mapping_id(class).zip(mapping.id()).filter(|(needed, given)| needed != given) {
        return Err(ReadError::Unsupported(format!(
            "the mapping is of another build: its id is {given}, and this needs {needed}"
        )));
    }
    let rows: Vec<_> = class.methods.iter().map(Method::line_ranges).collect();
    let shrunk = class.methods.iter().zip(&rows).map(|(method, rows)| ShrunkMethod {
        name: &method.name,
        descriptor: &method.descriptor,
        length: method.length,
        rows,
    });
    let restored = mapping.restore(&class.name, &shrunk.collect::<Vec<_>>(), want.full_names, &mut part.findings)?;
    if restored.iter().any(Option::is_some) {
        // An SMAP that the shrinker has kept speaks of the lines as they were before it.
        part.findings.retain(|finding| *finding.rule != LINE_OUTSIDE_SMAP);
    }
    for (function, restored) in part.functions.iter_mut().zip(restored) {
        let Some(mut restored) = restored else { continue };
        if function.scopes.len() > 1 {
            // A debug build keeps its markers, which say more than a mapping can, and leaves its lines alone.
            function[ScopeId::ROOT].name = restored.name().clone();
            (function.container, function.symbol, function.alias) =
                (restored.container, restored.symbol, restored.alias);
        } else {
            restored[ScopeId::ROOT].variables = std::mem::take(&mut function[ScopeId::ROOT].variables);
            *function = restored;
        }
    }
    Ok(part)
}

/// Shrinkers give every class one of these for a source file, so that its lines are kept in stack traces.
pub fn is_shrunk(class: &Class<'_>) -> bool {
    let is_placeholder = |file: &str| file == "SourceFile" || file.starts_with("r8-map-id-");
    class.r8_marker.is_some() || class.source_file.as_deref().is_some_and(is_placeholder)
}

fn mapping_id<'c>(class: &'c Class<'_>) -> Option<&'c str> {
    class.r8_marker.as_ref()?.split_once(r#""pg-map-id":""#)?.1.split('"').next()
}
