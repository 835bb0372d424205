//! The tree that a Kotlin method must decode to: the truth without what its tables cannot hold.

use super::KotlinBackend;
use super::contents::descriptor;
use super::visible::VisibleMethod;
use crate::model::{Function, LineRow};

pub fn function(target: &KotlinBackend<'_>, visible: &VisibleMethod<'_>) -> Function {
    let mut function = visible.function.clone();
    function.container = Some(target.class.clone());
    function.symbol = Some(descriptor(visible.method.machine.parameters).into());
    let rows =
        visible.stretches.iter().map(|stretch| LineRow { range: stretch.range, position: stretch.position.clone() });
    function.lines = rows.collect();
    for id in visible.function.scope_ids() {
        if visible.is_hidden(id) {
            function[id].variables.clear();
        } else if visible.has_marker(id) {
            function[id].call = visible.call(id).clone();
        }
    }
    // Blocks, `@InlineOnly` bodies, and frames without code.
    function.dissolve_scopes(|_, id| !visible.has_marker(id));
    function.erase_columns();
    function.erase_parameters();
    function.erase_optimized_out();
    function.erase_variable_identity();
    function
}
