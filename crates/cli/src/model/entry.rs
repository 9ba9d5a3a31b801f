//! One value of a model file, and the types that it can be read as.

use std::fmt::Display;

use super::{
    Keys, ModelFile,
    tree::{Node, Value},
};
use crate::{formula::Formula, names, run::Failure};

/// A value that knows its place in the file.
#[derive(Clone, Copy)]
pub(crate) struct Entry<'a> {
    pub(super) file: &'a ModelFile<'a>,
    pub(super) node: &'a Node,
}

/// A type that a model file can hold.
pub(crate) trait FromEntry<'a>: Sized {
    fn from_entry(entry: Entry<'a>) -> Result<Self, Failure>;
}

/// One form of a table: its name, its other keys, and how to read them.
pub(crate) type Variant<T> = (&'static str, &'static [&'static str], fn(&Keys<'_>) -> Result<T, Failure>);

impl<'a> Entry<'a> {
    pub(super) fn root(file: &'a ModelFile<'a>) -> Self {
        Self { file, node: &file.root }
    }

    pub(crate) fn read<T: FromEntry<'a>>(self) -> Result<T, Failure> {
        T::from_entry(self)
    }

    pub(crate) fn is_list(self) -> bool {
        matches!(self.node.value, Value::List(_))
    }

    /// A list, where a lone value stands for a list of one.
    pub(crate) fn one_or_more<T: FromEntry<'a>>(self) -> Result<Vec<T>, Failure> {
        if self.is_list() { self.read() } else { Ok(vec![self.read()?]) }
    }

    /// A table, whose keys must be among `valid`.
    pub(crate) fn keys(self, valid: &[&'static str]) -> Result<Keys<'a>, Failure> {
        let Value::Table(fields) = &self.node.value else {
            return Err(self.must_be(format!("a table with keys from {}", names::listed(valid))));
        };
        let Some(unknown) = fields.iter().find(|field| !valid.contains(&&*field.key)) else {
            return Ok(Keys::new(self, valid));
        };
        let span = unknown.key_span.clone();
        let written = names::shortened(self.file.source.text.get(span.clone()).unwrap_or(&unknown.key), 60);
        let place = self.path().map(|path| format!(" in `{path}`")).unwrap_or_default();
        let mut problem = format!("unknown key `{written}`{place}; {}", names::advice(&unknown.key, valid));
        if self.is_under_header() {
            problem += ". A top-level key must come before the first [header]";
        }
        Err(self.file.source.refuse(span, problem))
    }

    /// A table in which the key `tag` names one of the `variants`, such as `{ family = "gamma", … }`.
    pub(crate) fn variant<T>(self, tag: &'static str, variants: &[Variant<T>]) -> Result<T, Failure> {
        let names: Vec<_> = variants.iter().map(|variant| (variant.0, variant)).collect();
        let Some(name) = self.field(tag) else {
            if !matches!(self.node.value, Value::Table(_)) {
                let (name, keys, _) = variants[0];
                let keys: String = keys.iter().map(|key| format!(", {key} = …")).collect();
                return Err(self.must_be(format!("a table such as {{ {tag} = \"{name}\"{keys} }}")));
            }
            // The tag may be there under a wrong spelling.
            let mut every_key: Vec<_> = variants.iter().flat_map(|variant| variant.1).copied().collect();
            every_key.sort_unstable();
            every_key.dedup();
            every_key.insert(0, tag);
            self.keys(&every_key)?;
            let names: Vec<_> = names.iter().map(|(name, _)| *name).collect();
            return Err(self.refuse(format!("needs the key `{tag}`; choose from {}", names::listed(&names))));
        };
        let (_, keys, read) = name.choice(&names)?;
        read(&self.keys(&[&[tag], *keys].concat())?)
    }

    /// What goes with the name that is written, in any letter case.
    pub(crate) fn choice<T: Copy>(self, choices: &[(&str, T)]) -> Result<T, Failure> {
        let valid: Vec<_> = choices.iter().map(|(name, _)| *name).collect();
        let Value::Text(written) = &self.node.value else {
            return Err(self.must_be(format!("one of {}, in quotes", names::listed(&valid))));
        };
        let chosen = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(written));
        chosen.map(|(_, value)| *value).ok_or_else(|| {
            self.refuse(format!(
                "cannot be `{}`; {}",
                names::shortened(written, 60),
                names::advice(written, &valid)
            ))
        })
    }

    /// A formula over these variables. A bare number is one too.
    pub(crate) fn formula(self, variables: &[impl AsRef<str>]) -> Result<Formula, Failure> {
        let text = match &self.node.value {
            Value::Text(text) => text.clone(),
            Value::Integer(_) | Value::Real(_) => format!("{:e}", self.read::<f64>()?),
            _ => return Err(self.must_be("a formula in quotes")),
        };
        Formula::parse(&text, variables).map_err(|error| {
            // With escapes in the string, places in the formula are not places in the file.
            let whole = self.node.span.clone();
            let start = self.file.source.text[whole.clone()].find(&text).map(|offset| whole.start + offset);
            let span = start.map_or(whole, |start| start + error.span.start..start + error.span.end);
            self.file.source.refuse(span, format!("in the formula {}, {error}", self.name()))
        })
    }

    /// A refusal at this value. The `predicate` follows its name: "needs `barrier`".
    pub(crate) fn refuse(self, predicate: impl Display) -> Failure {
        match self.path() {
            Some(path) => self.file.source.refuse(self.node.span.clone(), format!("`{path}` {predicate}")),
            None => Failure::input(format!("{}: the model {predicate}", self.file.source.name)),
        }
    }

    /// A refusal that reads "`name` must be `requirement`, but is …".
    pub(crate) fn must_be(self, requirement: impl Display) -> Failure {
        self.refuse(format!("must be {requirement}, but is {}", names::shortened(&self.node.to_string(), 80)))
    }

    pub(super) fn field(self, key: &str) -> Option<Self> {
        self.node
            .fields()
            .iter()
            .find(|field| field.key == key)
            .map(|field| Self { node: &field.node, ..self })
    }

    pub(super) fn items(self) -> impl Iterator<Item = Self> {
        self.node.items().iter().map(move |node| Self { node, ..self })
    }

    /// The values directly inside a table or a list.
    pub(super) fn children(self) -> impl Iterator<Item = Self> {
        self.node.fields().iter().map(move |field| Self { node: &field.node, ..self }).chain(self.items())
    }

    /// Such as `severity.shape`, and nothing for the file itself. It takes a search, so it is for messages alone.
    fn path(self) -> Option<String> {
        self.file.root.path_to(self.node)?.strip_prefix('.').map(str::to_owned)
    }

    fn name(self) -> String {
        format!("`{}`", self.path().unwrap_or_default())
    }

    fn is_under_header(self) -> bool {
        self.file.source.text[self.node.span.clone()].starts_with('[')
    }
}

impl<'a> FromEntry<'a> for Entry<'a> {
    fn from_entry(entry: Entry<'a>) -> Result<Self, Failure> {
        Ok(entry)
    }
}

/// A finite number.
impl FromEntry<'_> for f64 {
    fn from_entry(entry: Entry<'_>) -> Result<Self, Failure> {
        match entry.node.number() {
            Some(number) if number.is_finite() => Ok(number),
            Some(_) => Err(entry.must_be("finite")),
            None => Err(entry.must_be("a number")),
        }
    }
}

/// A whole number, which may also be written as `1e6`.
fn whole<T: TryFrom<i128>>(entry: Entry<'_>, greatest: impl Display) -> Result<T, Failure> {
    let whole = match entry.node.value {
        Value::Integer(whole) if whole >= 0 => whole,
        Value::Real(real) if real >= 0.0 && real.fract() == 0.0 => real as i128,
        _ => return Err(entry.must_be("a whole number that is not negative")),
    };
    T::try_from(whole).map_err(|_| entry.must_be(format!("at most {greatest}")))
}

impl FromEntry<'_> for u32 {
    fn from_entry(entry: Entry<'_>) -> Result<Self, Failure> {
        whole(entry, Self::MAX)
    }
}

impl FromEntry<'_> for u64 {
    fn from_entry(entry: Entry<'_>) -> Result<Self, Failure> {
        whole(entry, Self::MAX)
    }
}

impl FromEntry<'_> for usize {
    fn from_entry(entry: Entry<'_>) -> Result<Self, Failure> {
        whole(entry, Self::MAX)
    }
}

impl FromEntry<'_> for bool {
    fn from_entry(entry: Entry<'_>) -> Result<Self, Failure> {
        if let Value::Switch(switch) = entry.node.value {
            Ok(switch)
        } else {
            Err(entry.must_be("true or false"))
        }
    }
}

impl<'a> FromEntry<'a> for &'a str {
    fn from_entry(entry: Entry<'a>) -> Result<Self, Failure> {
        if let Value::Text(text) = &entry.node.value {
            Ok(text)
        } else {
            Err(entry.must_be("text in quotes"))
        }
    }
}

impl<'a, T: FromEntry<'a>> FromEntry<'a> for Vec<T> {
    fn from_entry(entry: Entry<'a>) -> Result<Self, Failure> {
        if entry.is_list() {
            entry.items().map(Entry::read).collect()
        } else {
            Err(entry.must_be("a list in [ ]"))
        }
    }
}
