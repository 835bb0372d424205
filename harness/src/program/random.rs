//! Random choices for the generators. They are drawn from raw bytes, so that a fuzzer can steer them.

use arbitrary::Unstructured;

/// Draws that give their lowest value once the bytes run out.
pub struct Random<'u, 'a>(pub &'u mut Unstructured<'a>);

impl Random<'_, '_> {
    /// Draws a `u32`, since `usize` would take another number of bytes on another machine.
    pub fn between(&mut self, low: usize, high: usize) -> usize {
        self.0.int_in_range(low as u32..=high as u32).map_or(low, |value| value as usize)
    }

    /// True `sixteenths` times in 16.
    pub fn chance(&mut self, sixteenths: usize) -> bool {
        sixteenths > 0 && self.between(0, 15) + sixteenths >= 16
    }

    pub fn pick<'t, T>(&mut self, items: &'t [T]) -> Option<&'t T> {
        items.get(self.between(0, items.len().checked_sub(1)?))
    }

    /// One of the items, each as likely as its weight. `None` if all weights are 0.
    pub fn weighted<T: Copy>(&mut self, items: &[(T, usize)]) -> Option<T> {
        let mut roll = self.between(0, items.iter().map(|(_, weight)| weight).sum::<usize>().checked_sub(1)?);
        items.iter().find(|&&(_, weight)| roll.checked_sub(weight).map(|rest| roll = rest).is_none()).map(|item| item.0)
    }

    /// Off in a third of the cases; otherwise from 1 to `most`.
    pub fn weight(&mut self, allowed: bool, most: usize) -> usize {
        if allowed && self.between(0, 2) > 0 { self.between(1, most) } else { 0 }
    }
}
