//! Finds where a property starts, in few trials. A trial may say that it does not know.

/// Picks a pass by its name.
pub type PassFilter<'a> = Option<&'a dyn Fn(&str) -> bool>;

/// The least count in `1..=count` that has the property, given that 0 has not and `count` has. `None` if it is not
/// known of the count before it.
pub fn bisect<E>(count: usize, mut has: impl FnMut(usize) -> Result<Option<bool>, E>) -> Result<Option<usize>, E> {
    let (mut without, mut with, mut is_known) = (0, count, true);
    while with - without > 1 {
        let middle = without.midpoint(with);
        match has(middle)? {
            Some(true) => with = middle,
            other => (without, is_known) = (middle, other.is_some()),
        }
    }
    Ok(is_known.then_some(with))
}

/// The one of the rising `counts` that has the property while the count before it has not.
fn first_among<E>(counts: &[usize], mut has: impl FnMut(usize) -> Result<Option<bool>, E>) -> Result<Option<usize>, E> {
    let found = bisect(counts.len() + 1, |nth| has(counts[nth - 1]))?.and_then(|nth| counts.get(nth - 1));
    let Some(&count) = found else { return Ok(None) };
    Ok((has(count - 1)? == Some(false)).then_some(count))
}

/// The count among `1..=names.len()` at which a property starts.
pub fn start_of<E>(
    names: &[String],
    suspect: PassFilter<'_>,
    has: impl FnMut(usize) -> Result<Option<bool>, E>,
) -> Result<Option<usize>, E> {
    let Some(is_suspect) = suspect else { return bisect(names.len(), has) };
    let counts: Vec<usize> = (1..).zip(names).filter(|(_, name)| is_suspect(name)).map(|(count, _)| count).collect();
    first_among(&counts, has)
}
