//! The `PUBLIC` records, which name the code that has no `FUNC`.

use super::function::word;
use crate::container::symbols::{Symbol, Symbols};
use crate::model::{Pc, PcRange};

/// A record has no size, so nothing ends the last one. An address that is far beyond it is not of this module.
const MAX_LAST_BYTES: u64 = 1 << 24;

/// The address and the name in `PUBLIC [m] ADDRESS PARAMETER_SIZE NAME`.
pub fn public(line: &str) -> Option<(Pc, &str)> {
    let mut rest = line;
    if word(&mut rest) != "PUBLIC" {
        return None;
    }
    rest = rest.strip_prefix("m ").unwrap_or(rest);
    let [address, _parameter_size] = [word(&mut rest), word(&mut rest)];
    Some((Pc(u64::from_str_radix(address, 16).ok()?), rest))
}

/// Each reaches to the next record of either kind. `functions` are where the `FUNC` records start.
pub fn symbols<'l>(lines: impl Iterator<Item = &'l str>, mut functions: Vec<Pc>) -> Symbols {
    functions.sort_unstable();
    let publics: Vec<(Pc, &str)> = lines.filter_map(public).collect();
    let last = publics.iter().map(|(start, _)| start.0).max().unwrap_or(0);
    let symbol = |(start, name): (Pc, &str)| {
        let next_function = functions.get(functions.partition_point(|&function| function < start));
        let end = next_function.copied().unwrap_or(Pc(last.saturating_add(MAX_LAST_BYTES)));
        Symbol { range: PcRange { start, end }, name: name.into() }
    };
    Symbols::of(publics.into_iter().map(symbol))
}
