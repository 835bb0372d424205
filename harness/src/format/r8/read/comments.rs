//! The comments in which R8 says more than ProGuard's grammar can. Each is one JSON object, about the line above it.

use serde_json::Value;

use crate::format::r8::names::COMMENT_PREFIX;
use crate::model::Name;

/// The major version of the format. A comment counts only from the version that brought it in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Version(pub u32);

pub enum Comment {
    SourceFile(Name),
    /// The compiler made the class or the member up.
    Synthesized,
    /// The method holds code that several others had in common.
    Outline,
    /// Each position in the outline, with the position of the caller that stands for it.
    OutlineCall(Vec<(u32, u32)>),
    Rewrite(Rewrite),
    ResidualSignature(Name),
}

/// Under these exceptions, the innermost frames of a stack at the top of a trace had not been entered yet.
#[derive(Clone, Debug)]
pub struct Rewrite {
    /// With dots.
    pub thrown: Vec<Name>,
    pub removed_frames: usize,
}

/// A comment of R8's that lacks what its id calls for.
pub struct Malformed(pub String);

/// R8 writes strict JSON, but also reads single quotes and bare keys, as its documentation has them.
fn object(text: &str) -> Option<Value> {
    let text = Some(text.trim()).filter(|text| text.starts_with('{'))?;
    // Its brackets bound the depth of a lenient parser's recursion.
    serde_json::from_str(text)
        .ok()
        .or_else(|| json5::from_str(Some(text).filter(|text| text.matches(['{', '[']).count() < 64)?).ok())
}

pub fn declared_version(text: &str) -> Option<Version> {
    let object = object(text).filter(|object| object["id"].as_str() == Some(&format!("{COMMENT_PREFIX}mapping")))?;
    // One that is newer than we know, or `experimental`, still has all that we know.
    Some(Version(object["version"].as_str()?.split('.').next()?.parse().unwrap_or(u32::MAX)))
}

/// The comment after a `#`, with the version that it needs. `None` if it is prose, or has an id that we do not know.
pub fn parse(text: &str) -> Option<Result<(Comment, Version), Malformed>> {
    let Some(object) = object(text) else {
        let is_meant_as_json = text.trim().starts_with('{') && text.contains(COMMENT_PREFIX);
        return is_meant_as_json.then(|| Err(Malformed("JSON".into())));
    };
    let id = object["id"].as_str()?;
    let name = |key: &str| object[key].as_str().map(Name::from);
    let (comment, version) = match id.strip_prefix(COMMENT_PREFIX) {
        None if id == "sourceFile" => (name("fileName").map(Comment::SourceFile), 0),
        Some("synthesized" | "synthesizedV2") => (Some(Comment::Synthesized), 1),
        Some("outline") => (Some(Comment::Outline), 2),
        Some("outlineCallsite") => (positions(&object["positions"]).map(Comment::OutlineCall), 2),
        Some("rewriteFrame") => (rewrite(&object).map(Comment::Rewrite), 2),
        Some("residualsignature") => (name("signature").map(Comment::ResidualSignature), 2),
        _ => return None,
    };
    Some(comment.map(|comment| (comment, Version(version))).ok_or_else(|| Malformed(id.into())))
}

fn positions(object: &Value) -> Option<Vec<(u32, u32)>> {
    let pair = |(key, value): (&String, &Value)| Some((key.parse().ok()?, value.as_u64()?.try_into().ok()?));
    let mut pairs: Vec<(u32, u32)> = object.as_object()?.iter().map(pair).collect::<Option<_>>()?;
    pairs.sort_unstable();
    Some(pairs)
}

fn rewrite(object: &Value) -> Option<Rewrite> {
    let arguments = |key: &str, function: &str| -> Option<Vec<&str>> {
        let calls = object[key].as_array()?.iter();
        calls.map(|call| call.as_str()?.strip_prefix(function)?.strip_prefix('(')?.strip_suffix(')')).collect()
    };
    let class = |descriptor: &str| Some(descriptor.strip_prefix('L')?.strip_suffix(';')?.replace('/', ".").into());
    let counts = arguments("actions", "removeInnerFrames")?;
    Some(Rewrite {
        thrown: arguments("conditions", "throws")?.into_iter().map(class).collect::<Option<_>>()?,
        removed_frames: counts
            .into_iter()
            .map(|count| count.parse::<u16>().ok().map(usize::from))
            .sum::<Option<_>>()?,
    })
}
