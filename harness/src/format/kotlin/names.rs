//! The names that kotlinc gives to markers and to the variables of inlined code.

pub const FUNCTION_MARKER: &str = "$i$f$";
pub const LAMBDA_MARKER: &str = "$i$a$";
pub const DEPTH_SUFFIX: &str = "$iv";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    Function,
    Lambda,
    Variable,
}

/// A local's name, taken apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LocalName<'a> {
    pub role: Role,
    /// Without the marker prefix and the suffixes of either scheme.
    pub stem: &'a str,
    /// How many `$iv` it has.
    pub depth: usize,
    pub scope: Option<u32>,
    pub call_line: Option<i64>,
    pub surrounding: Option<u32>,
    /// It has fields, but not those that its role calls for.
    pub is_malformed: bool,
    /// For a lambda, where in `stem` the dash before its own name stands.
    dash: Option<usize>,
}

impl<'a> LocalName<'a> {
    pub fn parse(name: &'a str) -> Self {
        let (role, name, field_count) = if let Some(rest) = name.strip_prefix(FUNCTION_MARKER) {
            (Role::Function, rest, 2)
        } else if let Some(rest) = name.strip_prefix(LAMBDA_MARKER) {
            (Role::Lambda, rest, 3)
        } else {
            (Role::Variable, name, 1)
        };
        // A function's marker never gets a suffix, so one that it has is part of the function's name.
        let strip_depth = |name| if role == Role::Function { (name, 0) } else { strip_depth(name) };
        // Mixed builds put the suffixes of the two schemes in either order.
        let (name, outer_depth) = strip_depth(name);
        let (stem, fields) = name.split_once('\\').map_or((name, None), |(stem, fields)| (stem, Some(fields)));
        let (stem, inner_depth) = strip_depth(stem);
        let depth = outer_depth + inner_depth;
        let dash = if role == Role::Lambda { likeliest_dash(stem) } else { None };
        let plain =
            Self { dash, role, stem, depth, scope: None, call_line: None, surrounding: None, is_malformed: false };
        let Some(fields) = fields else { return plain };
        let mut numbers = fields.split('\\').map(|field| field.parse::<i64>().ok());
        let unsigned = |number: Option<i64>| number.and_then(|number| u32::try_from(number).ok());
        let [scope, call_line, surrounding] = std::array::from_fn(|_| numbers.next().flatten());
        let (scope, surrounding) = (unsigned(scope), unsigned(surrounding));
        let present = [scope.is_some(), call_line.is_some(), surrounding.is_some()];
        let is_malformed = fields.split('\\').count() != field_count || present[..field_count].contains(&false);
        match role {
            // Other JVM languages allow a backslash in a name.
            Role::Variable if is_malformed => Self { stem: name, depth: outer_depth, ..plain },
            _ => Self { scope, call_line, surrounding, is_malformed, ..plain },
        }
    }

    pub fn is_marker(&self) -> bool {
        self.role != Role::Variable
    }

    /// What the frame or the variable is called. For `$i$a$-map-MainKt$main$1` that is `MainKt$main$1`.
    pub fn shown(&self) -> &'a str {
        self.lambda_parts().map_or(self.stem, |(_, lambda)| lambda)
    }

    /// What kotlinc names a lambda after: `MainKt$main` for `MainKt$main$1$2`.
    pub fn declaration(&self) -> Option<&'a str> {
        let (_, name) = self.lambda_parts()?;
        let is_count = |rest: &str| rest.starts_with(|c: char| c.is_ascii_digit());
        name.match_indices('$').find(|&(index, _)| is_count(&name[index + 1..])).map(|(index, _)| &name[..index])
    }

    /// The function to which a lambda is passed, and the lambda's own name.
    pub fn lambda_parts(&self) -> Option<(&'a str, &'a str)> {
        self.dash.map(|dash| (&self.stem[1..dash], &self.stem[dash + 1..]))
    }

    /// Both parts of a lambda's name may hold dashes. Picks the one that has an inlined function before it, or else
    /// a known class behind it.
    pub fn choose_dash(&mut self, is_function: impl Fn(&str) -> bool, is_class: impl Fn(&str) -> bool) {
        let Some(likeliest) = self.dash else { return };
        let rank = |&dash: &usize| {
            let class = self.stem[dash + 1..].split('$').next().unwrap_or_default();
            (is_function(&self.stem[1..dash]), is_class(class), dash == likeliest)
        };
        if dashes(self.stem).nth(1).is_some() {
            self.dash = dashes(self.stem).take(MAX_DASHES).max_by_key(rank);
        }
    }

    /// Takes `count` of its suffixes as part of the name that the source gives it. `text` is what it was parsed from.
    pub fn keep_suffixes(&mut self, text: &'a str, count: usize) {
        self.stem = text.get(..self.stem.len() + count * DEPTH_SUFFIX.len()).unwrap_or(text);
        self.depth -= count;
    }
}

const MAX_DASHES: usize = 64;

/// Those of `-callee-Class$function$1` that may stand between its parts.
fn dashes(stem: &str) -> impl Iterator<Item = usize> {
    stem.match_indices('-').map(|(index, _)| index).filter(move |&index| index > 0 && stem.starts_with('-'))
}

/// A class's name rarely has a dash, but a callee's or a function's may. So it is the last one before the `$` that ends the class.
fn likeliest_dash(stem: &str) -> Option<usize> {
    let class_end = dashes(stem).next().and_then(|first| Some(first + stem[first..].find('$')?));
    dashes(stem).take_while(|&dash| class_end.is_none_or(|end| dash < end)).last()
}

fn strip_depth(name: &str) -> (&str, usize) {
    // `trim_end_matches` would set up a substring search for every name.
    let mut stem = name;
    while let Some(shorter) = stem.strip_suffix(DEPTH_SUFFIX) {
        stem = shorter;
    }
    if stem.is_empty() { (name, 0) } else { (stem, (name.len() - stem.len()) / DEPTH_SUFFIX.len()) }
}

/// The function whose body a method holds: kotlinc copies it into `f$default` and `f$$forInline`.
pub fn source_function(method: &str) -> &str {
    let name = method.strip_suffix("$$forInline").unwrap_or(method);
    name.strip_suffix("$default").unwrap_or(name)
}
