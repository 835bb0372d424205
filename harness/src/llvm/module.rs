//! Finds the types, globals, functions and metadata in a module's text. Instructions stay text until they run.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;

use super::metadata::Metadata;
use super::tokens::IrTokens;
use super::types::IrTypes;

#[derive(Default)]
pub struct IrModule<'t> {
    pub(super) types: IrTypes<'t>,
    /// Each name, with all that follows its `=`.
    pub(super) globals: Vec<(&'t str, &'t str)>,
    pub functions: Vec<IrFunction<'t>>,
    pub(super) metadata: Metadata<'t>,
}

pub struct IrFunction<'t> {
    /// With its `@`.
    pub name: &'t str,
    pub(super) head: &'t str,
    text: &'t str,
    body: OnceCell<IrBody<'t>>,
}

#[derive(Default)]
pub struct IrBody<'t> {
    pub(super) parameters: Vec<&'t str>,
    /// Instructions and debug records, in the order of the text.
    pub lines: Vec<&'t str>,
    /// Each block's name without its `%`, and its first line.
    pub(super) blocks: FxHashMap<&'t str, usize>,
}

impl<'t> IrModule<'t> {
    pub fn new(text: &'t str) -> Self {
        let (mut module, mut rest) = (Self::default(), text);
        while !rest.is_empty() {
            let (line, after) = rest.split_once('\n').unwrap_or((rest, ""));
            rest = after;
            if line.starts_with("define ") {
                let (text, after) = rest.split_once("\n}").unwrap_or((rest, ""));
                let name = IrTokens(&line[line.find('@').unwrap_or(0)..]).peek();
                module.functions.push(IrFunction { name, head: line, text, body: OnceCell::new() });
                rest = after;
                continue;
            }
            let Some((name, definition)) = line.split_once(" = ") else { continue };
            match name.as_bytes().first() {
                Some(b'!') => module.metadata.insert(name, definition),
                Some(b'@') => module.globals.push((name, definition)),
                Some(b'%') => _ = module.types.named.insert(name, definition.trim_start_matches("type")),
                _ if name == "target datalayout" => module.types.data_layout = definition,
                _ => {}
            }
        }
        module
    }

    /// `None` if it is only declared.
    pub fn function(&self, name: &str) -> Option<&IrFunction<'t>> {
        let alias = self.globals.iter().find(|(global, text)| *global == name && text.contains("alias "));
        let name = alias.and_then(|(_, text)| Some(IrTokens(&text[text.rfind('@')?..]).peek())).unwrap_or(name);
        self.functions.iter().find(|function| function.name == name)
    }

    /// The function that the source calls `main`. rustc makes up another of that name.
    pub(super) fn main(&self) -> Option<&IrFunction<'t>> {
        self.functions.iter().find(|function| {
            let subprogram = Metadata::attached(function.head, "!dbg ");
            subprogram.and_then(|id| self.metadata.field(id, "name")) == Some("main")
        })
    }
}

impl<'t> IrFunction<'t> {
    pub fn body(&self) -> &IrBody<'t> {
        self.body.get_or_init(|| self.split())
    }

    fn split(&self) -> IrBody<'t> {
        let mut head = IrTokens(&self.head[self.head.find('@').unwrap_or(0)..]);
        head.next();
        let parameters = IrTokens(head.group().unwrap_or_default()).items();
        let parameters = parameters.map(|item| item.rfind(" %").map_or(item, |space| &item[space + 1..])).collect();
        let mut body = IrBody { parameters, ..IrBody::default() };
        let (mut position, mut start) = (0, 0);
        for line in self.text.split_inclusive('\n') {
            let (end, content) = (position + line.len(), line.trim_start());
            let indent = line.len() - content.len();
            if indent == 0 {
                body.blocks.extend(line.split_once(':').map(|(label, _)| (label, body.lines.len())));
            } else if content.starts_with('#') || (indent == 2 && !content.starts_with(']')) {
                start = position;
                body.lines.push(content.trim_end());
            } else if let Some(last) = body.lines.last_mut() {
                // A `switch` or an `invoke` goes on.
                *last = self.text[start..end].trim();
            }
            position = end;
        }
        body
    }
}
