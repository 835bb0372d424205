//! Which side of a comparison may leave a fact out.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Leeway {
    /// Both give the same, or both leave it out.
    None,
    ExpectedMayOmit,
    FoundMayOmit,
    EitherMayOmit,
    /// It is not compared.
    Any,
}

impl Leeway {
    pub(super) fn allows<T: PartialEq>(self, expected: Option<T>, found: Option<T>) -> bool {
        self.allows_by(expected, found, |expected, found| expected == found)
    }

    pub(super) fn allows_by<T>(self, expected: Option<T>, found: Option<T>, is_same: impl Fn(T, T) -> bool) -> bool {
        match (expected, found) {
            _ if self == Self::Any => true,
            (Some(expected), Some(found)) => is_same(expected, found),
            (None, Some(_)) => matches!(self, Self::ExpectedMayOmit | Self::EitherMayOmit),
            (Some(_), None) => matches!(self, Self::FoundMayOmit | Self::EitherMayOmit),
            (None, None) => true,
        }
    }
}
