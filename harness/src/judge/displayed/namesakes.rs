//! Pairs a frame's variables of one name with those that a debugger lists, in an order of its own and perhaps not all.
//!
//! Say the file has `x = 5` and `x = 7`, and the debugger lists `7` and `9`. The second is paired with `7`, which fits it. That
//! leaves `9` for the first, and so one wrong value in place of two.

/// For each of the file's variables, the index of the displayed one. As many pairs as can have no `differences`, and the
/// others have few. `None` rules a pair out. One that `is_due` must be listed, and so has the first choice if there are too few.
pub fn pair_namesakes(
    is_due: &[bool],
    displayed: usize,
    differences: &dyn Fn(usize, usize) -> Option<usize>,
) -> Vec<Option<usize>> {
    let in_file = is_due.len();
    let has_choice = |variable: usize| {
        displayed >= in_file || is_due[variable] || displayed > is_due.iter().filter(|due| **due).count()
    };
    let differences = &|variable, index| if has_choice(variable) { differences(variable, index) } else { None };
    let (mut owners, fits) = (vec![None; displayed], &|variable, index| differences(variable, index) == Some(0));
    let unpaired: Vec<usize> =
        (0..in_file).filter(|&variable| !take(variable, &mut owners, &mut vec![false; displayed], fits)).collect();
    for variable in unpaired {
        let free = (0..displayed).filter(|&index| owners[index].is_none());
        if let Some((_, index)) = free.filter_map(|index| Some((differences(variable, index)?, index))).min() {
            owners[index] = Some(variable);
        }
    }
    (0..in_file).map(|variable| owners.iter().position(|owner| *owner == Some(variable))).collect()
}

/// Gives `variable` one that fits, which its owner gives up if that can have another.
fn take(
    variable: usize,
    owners: &mut [Option<usize>],
    tried: &mut [bool],
    fits: &dyn Fn(usize, usize) -> bool,
) -> bool {
    for index in (0..owners.len()).filter(|&index| fits(variable, index)) {
        if !std::mem::replace(&mut tried[index], true)
            && owners[index].is_none_or(|owner| take(owner, owners, tried, fits))
        {
            owners[index] = Some(variable);
            return true;
        }
    }
    false
}
