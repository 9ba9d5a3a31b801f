//! Recursive descent over this grammar:
//!
//! ```text
//! sum     = product { ("+" | "-") product }
//! product = factor { ("*" | "/") factor }
//! factor  = { "+" | "-" } atom [ "^" factor ]
//! atom    = number | variable | "(" sum ")" | function "(" sum [ "," sum ] ")"
//! ```

use std::ops::Range;

use super::{
    Binary, DEEPEST, Error, Node, Unary,
    token::{self, Token},
};
use crate::names;

#[derive(Clone, Copy)]
enum Function {
    OfOne(Unary),
    OfTwo(Binary),
}

const FUNCTIONS: [(&str, Function); 6] = [
    ("min", Function::OfTwo(Binary::Min)),
    ("max", Function::OfTwo(Binary::Max)),
    ("exp", Function::OfOne(Unary::Exp)),
    ("ln", Function::OfOne(Unary::Ln)),
    ("sqrt", Function::OfOne(Unary::Sqrt)),
    ("abs", Function::OfOne(Unary::Abs)),
];

pub(super) fn parse(text: &str, variables: &[&str]) -> Result<Node, Error> {
    let (token, span) = token::next(text, 0)?;
    let mut parser = Parser { text, variables, token, span, depth: 0 };
    let node = parser.sum()?;
    match parser.token {
        Token::End => Ok(node),
        Token::Sign(')') => Err(Error::new(parser.span, "this `)` has no `(`")),
        _ => Err(parser.expected("one of + - * / ^")),
    }
}

struct Parser<'t> {
    text: &'t str,
    variables: &'t [&'t str],
    /// The next token, and where it lies.
    token: Token<'t>,
    span: Range<usize>,
    depth: usize,
}

impl Parser<'_> {
    fn sum(&mut self) -> Result<Node, Error> {
        self.chain([('+', Binary::Add), ('-', Binary::Subtract)], Self::product)
    }

    fn product(&mut self) -> Result<Node, Error> {
        self.chain([('*', Binary::Multiply), ('/', Binary::Divide)], |parser| parser.factor(false))
    }

    /// Operands joined from the left by these operators.
    fn chain(
        &mut self,
        operators: [(char, Binary); 2],
        operand: fn(&mut Self) -> Result<Node, Error>,
    ) -> Result<Node, Error> {
        let mut left = operand(self)?;
        while let Some(&(_, operation)) = operators.iter().find(|(sign, _)| self.token == Token::Sign(*sign))
        {
            self.advance()?;
            left = left.binary(operation, operand(self)?);
        }
        Ok(left)
    }

    fn factor(&mut self, is_exponent: bool) -> Result<Node, Error> {
        let mut is_negated = false;
        while let Token::Sign(sign @ ('+' | '-')) = self.token {
            is_negated ^= sign == '-';
            self.advance()?;
        }
        let mut node = self.atom()?;
        if self.token == Token::Sign('^') {
            let exponent = self.deeper(usize::from(is_exponent), |parser| parser.factor(true))?;
            node = node.binary(Binary::Power, exponent);
        }
        Ok(if is_negated { node.unary(Unary::Negate) } else { node })
    }

    fn atom(&mut self) -> Result<Node, Error> {
        let span = self.span.clone();
        match self.token {
            Token::Number(value) => self.advance().map(|()| Node::Number(value)),
            Token::Name(name) => {
                self.advance()?;
                self.named(name, span)
            }
            Token::Sign('(') => {
                let inner = self.deeper(1, Self::sum)?;
                self.close(span, "").map(|()| inner)
            }
            Token::Sign('*') if self.text[..span.start].ends_with('*') => {
                Err(Error::new(span.start - 1..span.end, "a power is written with `^`, not `**`"))
            }
            _ => Err(self.expected("a number, a name or `(`")),
        }
    }

    /// A variable or a call, whose name has just been passed.
    fn named(&mut self, name: &str, span: Range<usize>) -> Result<Node, Error> {
        if let Some(index) = self.variables.iter().position(|known| known.eq_ignore_ascii_case(name)) {
            return Ok(Node::Variable(index));
        }
        let function = FUNCTIONS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
        let unknown = |kind: &str, valid: &[&str]| {
            format!("there is no {kind} `{}`; {}", names::shortened(name, 60), names::advice(name, valid))
        };
        let problem = match (function, self.token == Token::Sign('(')) {
            (Some(&(name, function)), true) => return self.call(name, function),
            (Some(_), false) => format!("the function `{name}` needs parentheses around its argument"),
            (None, true) => unknown("function", &FUNCTIONS.map(|(name, _)| name)),
            (None, false) => unknown("variable", self.variables),
        };
        Err(Error::new(span, problem))
    }

    fn call(&mut self, name: &str, function: Function) -> Result<Node, Error> {
        let opening = self.span.clone();
        let first = self.deeper(1, Self::sum)?;
        let (node, count) = match function {
            Function::OfOne(operation) => (first.unary(operation), "one argument"),
            Function::OfTwo(operation) if self.token == Token::Sign(',') => {
                (first.binary(operation, self.deeper(1, Self::sum)?), "two arguments")
            }
            Function::OfTwo(_) => return Err(self.expected(&format!("`,` (`{name}` takes two arguments)"))),
        };
        self.close(opening, &format!(" (`{name}` takes {count})")).map(|()| node)
    }

    /// Passes the token that opens a part, and reads that part so many levels further in.
    fn deeper(&mut self, levels: usize, part: fn(&mut Self) -> Result<Node, Error>) -> Result<Node, Error> {
        self.depth += levels;
        if self.depth > DEEPEST {
            return Err(Error::new(
                self.span.clone(),
                format!("its nesting is over the limit of {DEEPEST} deep"),
            ));
        }
        self.advance()?;
        let node = part(self)?;
        self.depth -= levels;
        Ok(node)
    }

    fn close(&mut self, opening: Range<usize>, remark: &str) -> Result<(), Error> {
        match self.token {
            Token::Sign(')') => self.advance(),
            Token::End => Err(Error::new(opening, "this `(` is never closed")),
            _ => Err(self.expected(&format!("an operator or `)`{remark}"))),
        }
    }

    fn advance(&mut self) -> Result<(), Error> {
        (self.token, self.span) = token::next(self.text, self.span.end)?;
        Ok(())
    }

    fn expected(&self, what: &str) -> Error {
        let found = match self.token {
            Token::End => "the end".to_owned(),
            _ => format!("`{}`", names::shortened(&self.text[self.span.clone()], 60)),
        };
        Error::new(self.span.clone(), format!("expected {what}, but found {found}"))
    }
}
