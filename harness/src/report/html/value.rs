//! A wrong value: the true one beside the one that is shown, its locations, and the source with its line marked.

use maud::{Markup, html};

use super::listing::Panel;
use crate::report::Sources;
use crate::report::evidence::ValueEvidence;

pub(super) fn exhibit(id: &str, value: &ValueEvidence, sources: &Sources) -> Markup {
    let position = value.frame.as_ref().map(|frame| &frame.position);
    html! {
        div.drawing {
            div.scopes {
                table.stacks.value {
                    thead { tr { th { "Variable" } th { "True" } th { "Shown" } } }
                    tr {
                        td { (value.expression) @if let Some(frame) = &value.frame { span.place { " in " (frame.function.as_str()) } } }
                        td { @if let Some(truth) = &value.truth { span.chip { (truth) } } @else { em { "any value" } } }
                        td { span.chip.differs { (value.shown.as_deref().unwrap_or("an error")) } }
                    }
                }
                dl {
                    @if let Some(position) = position { dt { "Line" } dd { (position) } }
                    @if let Some(place) = &value.place {
                        dt { "Stop" } dd { (place) @if let Some(offset) = &value.offset { ", which is " (offset) } }
                    }
                    @if let Some(pass) = &value.pass { dt { "Pass" } dd { (pass) } }
                }
                @if !value.locations.is_empty() {
                    h4.where { "Its locations. The marked one holds at the pc." }
                    pre { @for line in &value.locations { @if line.starts_with('>') { del { (line) } } @else { (line) } "\n" } }
                }
            }
            (Panel::new(id, sources, position.as_slice()).render_stop(position))
        }
    }
}
