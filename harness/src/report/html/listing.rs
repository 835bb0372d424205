//! The source beside a picture.

use std::collections::HashMap;

use maud::{Markup, html};

use crate::model::{Name, Position};
use crate::report::Sources;
use crate::report::evidence::Evidence;
use crate::report::sources::{Line, SourceExcerpt};

const MAX_LINE_BYTES: usize = 300;

/// The class of a line, and the words beside it.
type LineMark = (&'static str, Option<&'static str>);

impl Line {
    fn holds(&self, Position { file, line, .. }: &Position) -> bool {
        line.is_some() && *line == self.number && file.as_ref().is_some_and(|file| self.files.contains(file))
    }
}

pub(super) struct Panel<'a> {
    id: &'a str,
    listings: Vec<SourceExcerpt>,
    /// The listing and line that show each position.
    places: HashMap<(Name, u32), (usize, usize)>,
}

impl<'a> Panel<'a> {
    pub(super) fn new(id: &'a str, sources: &Sources, positions: &[&Position]) -> Self {
        let listings = sources.listings(positions);
        let mut places = HashMap::new();
        for (listing, SourceExcerpt { lines, .. }) in listings.iter().enumerate() {
            for (index, line) in lines.iter().enumerate() {
                for key in line.files.iter().filter_map(|file| Some((file.clone(), line.number?))) {
                    places.entry(key).or_insert((listing, index));
                }
            }
        }
        Self { id, listings, places }
    }

    fn place(&self, position: &Position) -> Option<(usize, usize)> {
        self.places.get(&position.file.clone().zip(position.line)?).copied()
    }

    fn anchor(&self, (listing, line): (usize, usize)) -> String {
        format!("{}-s{listing}-{line}", self.id)
    }

    /// A link to the position's line, if it is shown.
    pub(super) fn link(&self, position: &Position) -> Option<String> {
        self.place(position).map(|place| format!("#{}", self.anchor(place)))
    }

    /// Marks the lines at which the evidence's frames stand.
    pub(super) fn render(&self, evidence: &Evidence) -> Markup {
        let stacks = evidence.stacks().unwrap_or_default();
        self.render_with(&|line| match stacks.map(|stack| stack.iter().any(|frame| line.holds(&frame.position))) {
            [true, true] => Some(("both", None)),
            [true, false] => Some(("expected", Some("expected"))),
            [false, true] => Some(("found", Some("found"))),
            [false, false] => None,
        })
    }

    /// Marks the one line at which a value is wrong.
    pub(super) fn render_stop(&self, position: Option<&Position>) -> Markup {
        self.render_with(&|line| line.holds(position?).then_some(("found", Some("wrong here"))))
    }

    fn render_with(&self, marks: &dyn Fn(&Line) -> Option<LineMark>) -> Markup {
        html! {
            @if !self.listings.is_empty() {
                aside.source tabindex="0" {
                    @for (listing, SourceExcerpt { title, lines }) in self.listings.iter().enumerate() {
                        h4 { (title) }
                        @for (index, line) in lines.iter().enumerate() {
                            (self.line(line, (listing, index), marks(line)))
                        }
                    }
                }
            }
        }
    }

    fn line(&self, line: &Line, place: (usize, usize), mark: Option<LineMark>) -> Markup {
        let (class, tag) =
            mark.map_or((line.number.is_none().then_some("aside"), None), |(class, tag)| (Some(class), tag));
        html! {
            @if line.follows_gap && place.1 > 0 { hr; }
            p id=(self.anchor(place)) class=[class] {
                small { @if let Some(number) = line.number { (number) } }
                code { (line.text[..line.text.floor_char_boundary(MAX_LINE_BYTES)]) }
                @if let Some(tag) = tag { mark { (tag) } }
            }
        }
    }
}
