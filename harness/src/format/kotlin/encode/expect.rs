//! The truth without what Kotlin's tables cannot hold.

use super::shown::Shown;
use super::{Kotlin, ambiguous};
use crate::format::Inexpressible;
use crate::format::kotlin::machine::descriptor;
use crate::model::{Function, LineRow};

pub fn function(target: &Kotlin<'_>, shown: Shown<'_>) -> Result<Function, Inexpressible> {
    ambiguous::check(&shown, target.container, target.scheme)?;
    let mut function = shown.function.clone();
    function.container = Some(target.class.clone());
    function.symbol = Some(descriptor(shown.method.machine.parameters).into());
    let rows =
        shown.stretches.iter().map(|stretch| LineRow { range: stretch.range, position: stretch.position.clone() });
    function.lines = rows.collect();
    for id in shown.function.scope_ids() {
        if shown.is_hidden(id) {
            function[id].variables.clear();
        } else if shown.has_marker(id) {
            function[id].call = shown.call(id).clone();
        }
    }
    // Blocks, `@InlineOnly` bodies, and frames without code.
    function.dissolve_scopes(|_, id| !shown.has_marker(id));
    function.erase_columns();
    function.erase_parameters();
    function.erase_optimized_out();
    function.erase_variable_identity();
    Ok(function)
}
