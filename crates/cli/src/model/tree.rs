//! The values of a model file with their places, and with keys in lower case.

use std::{collections::HashSet, fmt, ops::Range, ptr};

use toml::{
    Spanned,
    de::{DeTable, DeValue},
};

use super::Source;
use crate::{names::shortened, run::Failure};

/// The most lists and tables inside each other.
const DEEPEST: usize = 32;
/// The most items of a list that are written out again.
const LISTED: usize = 12;
/// The most characters of a table that is written out on one line.
const ONE_LINE: usize = 60;

pub(super) struct Node {
    pub(super) span: Range<usize>,
    pub(super) value: Value,
}

pub(super) enum Value {
    Integer(i128),
    Real(f64),
    Switch(bool),
    Text(String),
    List(Vec<Node>),
    /// In the order of the file.
    Table(Vec<Field>),
}

pub(super) struct Field {
    pub(super) key: String,
    pub(super) key_span: Range<usize>,
    pub(super) node: Node,
}

impl Field {
    fn lines(&self) -> Vec<String> {
        match (&self.node.value, self.node.lines()) {
            (_, lines) if lines.len() == 1 => vec![format!("{} = {}", self.key, self.node)],
            (Value::Table(_), lines) => lines.iter().map(|line| format!("{}.{line}", self.key)).collect(),
            (_, lines) => {
                lines.iter().zip(1..).map(|(line, place)| format!("{}[{place}] = {line}", self.key)).collect()
            }
        }
    }
}

impl Node {
    /// As TOML: a line for each table of a short list of them and each key of a long table, and one line for anything else.
    pub(super) fn lines(&self) -> Vec<String> {
        let is_table = |item: &Self| matches!(item.value, Value::Table(_));
        match &self.value {
            Value::List(items) if (1..=LISTED).contains(&items.len()) && items.iter().all(is_table) => {
                items.iter().map(Self::to_string).collect()
            }
            Value::Table(fields) if self.to_string().chars().count() > ONE_LINE => {
                fields.iter().flat_map(Field::lines).collect()
            }
            _ => vec![self.to_string()],
        }
    }

    pub(super) fn parse(source: &Source) -> Result<Self, Failure> {
        let table = DeTable::parse(&source.text).map_err(|error| {
            let span = error.span().unwrap_or(0..0);
            let written = shortened(source.text.get(span.clone()).unwrap_or(""), 60);
            match error.message() {
                message if message.contains("recurs") => too_deep(source, span),
                "duplicate key" => source.refuse(span, format!("`{written}` is given twice")),
                message => source.refuse(span, format!("this is not valid TOML: {message}")),
            }
        })?;
        Ok(Self { span: 0..0, value: Value::Table(fields(source, table.into_inner(), 0)?) })
    }

    /// `depth` counts the lists and tables around the value, apart from the file itself.
    fn new(source: &Source, value: Spanned<DeValue<'_>>, depth: usize) -> Result<Self, Failure> {
        let span = value.span();
        let not_a_number = || source.refuse(span.clone(), "this number is too large, or has no digits");
        let value = match value.into_inner() {
            DeValue::Array(_) | DeValue::Table(_) if depth == DEEPEST => return Err(too_deep(source, span)),
            DeValue::Array(items) => {
                let items = items.into_iter().map(|item| Self::new(source, item, depth + 1));
                Value::List(items.collect::<Result<_, _>>()?)
            }
            DeValue::Table(table) => Value::Table(fields(source, table, depth + 1)?),
            DeValue::Integer(whole) => Value::Integer(
                i128::from_str_radix(whole.as_str(), whole.radix()).map_err(|_| not_a_number())?,
            ),
            DeValue::Float(real) => Value::Real(real.as_str().parse().map_err(|_| not_a_number())?),
            DeValue::Boolean(switch) => Value::Switch(switch),
            DeValue::String(text) => Value::Text(text.into_owned()),
            DeValue::Datetime(date) => Value::Text(date.to_string()),
        };
        Ok(Self { span, value })
    }

    pub(super) fn fields(&self) -> &[Field] {
        if let Value::Table(fields) = &self.value { fields } else { &[] }
    }

    pub(super) fn items(&self) -> &[Self] {
        if let Value::List(items) = &self.value { items } else { &[] }
    }

    pub(super) fn number(&self) -> Option<f64> {
        match self.value {
            Value::Integer(whole) => Some(whole as f64),
            Value::Real(real) => Some(real),
            _ => None,
        }
    }

    /// The way down to `target`, such as `.severity.parts[2].shape`. Items are counted from 1.
    pub(super) fn path_to(&self, target: &Self) -> Option<String> {
        if ptr::eq(self, target) {
            return Some(String::new());
        }
        let by_key = |field: &Field| field.node.path_to(target).map(|rest| format!(".{}{rest}", field.key));
        let by_place =
            |(item, place): (&Self, usize)| item.path_to(target).map(|rest| format!("[{place}]{rest}"));
        self.fields().iter().find_map(by_key).or_else(|| self.items().iter().zip(1..).find_map(by_place))
    }
}

fn fields(source: &Source, table: DeTable<'_>, depth: usize) -> Result<Vec<Field>, Failure> {
    let mut entries: Vec<_> = table.into_iter().collect();
    entries.sort_by_key(|(key, _)| key.span().start);
    let mut seen = HashSet::new();
    let field = |(key, value): (Spanned<toml::de::DeString<'_>>, _)| {
        let (key_span, key) = (key.span(), key.get_ref().to_lowercase());
        if !seen.insert(key.clone()) {
            let problem =
                format!("`{}` is given twice; letter case makes no difference", shortened(&key, 60));
            return Err(source.refuse(key_span, problem));
        }
        Ok(Field { key, key_span, node: Node::new(source, value, depth)? })
    };
    entries.into_iter().map(field).collect()
}

fn too_deep(source: &Source, span: Range<usize>) -> Failure {
    source.refuse(span, format!("the nesting of lists and tables is over the limit of {DEEPEST} deep"))
}

/// As TOML on one line, with long lists cut short.
impl fmt::Display for Node {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.value {
            Value::Integer(whole) => write!(out, "{whole}"),
            Value::Real(real) if real.is_nan() => out.write_str("nan"),
            Value::Real(real) => write!(out, "{real:?}"),
            Value::Switch(switch) => write!(out, "{switch}"),
            Value::Text(text) => write!(out, "\"{text}\""),
            Value::List(items) => {
                let mut shown: Vec<_> = items.iter().take(LISTED).map(Self::to_string).collect();
                shown.extend((items.len() > LISTED).then(|| format!("and {} more", items.len() - LISTED)));
                write!(out, "[{}]", shown.join(", "))
            }
            Value::Table(fields) => {
                let shown: Vec<_> =
                    fields.iter().map(|field| format!("{} = {}", field.key, field.node)).collect();
                write!(out, "{{ {} }}", shown.join(", "))
            }
        }
    }
}
