//! The grammar of expressions: sums, products with or without `*`, powers, brackets and lists.

use super::excerpt;
use super::tokens::{Token, tokens, unreadable};
use crate::arith::Int;
use crate::{Error, Result};

/// The deepest that brackets and powers may nest.
const DEEPEST: usize = 100;

pub struct Node {
    pub column: usize,
    pub kind: Kind,
}

pub enum Kind {
    Number(Int),
    Variable,
    /// Terms, each with whether it is subtracted.
    Sum(Vec<(bool, Node)>),
    /// Factors, each with whether it divides.
    Product(Vec<(bool, Node)>),
    Power(Box<Node>, Box<Node>),
    /// Coefficients, constant term first.
    List(Vec<Node>),
    /// GP's `Mod(a, f)`.
    Residue(Box<Node>, Box<Node>),
}

struct Parser {
    /// In reverse, so that the next token is the last.
    rest: Vec<(usize, Token)>,
    end: usize,
    variable: Option<String>,
    depth: usize,
}

/// The tree of an expression or an equation, and the name of its variable.
pub fn parse(text: &str) -> Result<(Node, Option<String>)> {
    let mut rest = tokens(text)?;
    // `f = …` and `f(x) = …` only name the expression.
    let head: Vec<&Token> = rest.iter().take(5).map(|(_, token)| token).collect();
    let naming = match head[..] {
        [Token::Name(_), Token::Sign('='), ..] => 2,
        [Token::Name(_), Token::Sign('('), Token::Name(_), Token::Sign(')'), Token::Sign('=')] => 5,
        _ => 0,
    };
    let is_other_name = |token: &Token| matches!(token, Token::Name(_)) && *token != rest[0].1;
    if naming > 0 && rest[naming..].iter().any(|(_, token)| is_other_name(token) || *token == Token::Sign(',')) {
        rest.drain(..naming);
    }
    rest.reverse();
    let mut parser = Parser { rest, end: text.chars().count() + 1, variable: None, depth: 0 };
    let mut node = parser.items()?;
    if parser.take('=') {
        node = Node { column: 1, kind: Kind::Sum(vec![(false, node), (true, parser.sum()?)]) };
    }
    if parser.rest.is_empty() { Ok((node, parser.variable)) } else { Err(parser.unexpected("an operator")) }
}

impl Parser {
    fn column(&self) -> usize {
        self.rest.last().map_or(self.end, |&(column, _)| column)
    }

    fn take(&mut self, sign: char) -> bool {
        self.rest.pop_if(|(_, token)| *token == Token::Sign(sign)).is_some()
    }

    fn unexpected(&self, wanted: &str) -> Error {
        let found = match self.rest.last() {
            None => "the end".to_owned(),
            Some((_, Token::Sign(sign))) => format!("`{sign}`"),
            Some((_, Token::Name(name))) => format!("`{}`", excerpt(name)),
            Some((_, Token::Number(_))) => "a number".to_owned(),
            Some((_, Token::Fraction)) => "a fraction".to_owned(),
        };
        unreadable(self.column(), format!("expected {wanted}, found {found}"))
    }

    /// One sum, or a list of them.
    fn items(&mut self) -> Result<Node> {
        let first = self.sum()?;
        let (column, mut items) = (self.column(), vec![first]);
        while self.take(',') {
            items.push(self.sum()?);
        }
        Ok(if items.len() == 1 { items.remove(0) } else { Node { column, kind: Kind::List(items) } })
    }

    /// Reads any signs, and says whether they negate.
    fn signs(&mut self) -> Option<bool> {
        std::iter::from_fn(|| if self.take('-') { Some(true) } else { self.take('+').then_some(false) })
            .reduce(|a, b| a ^ b)
    }

    fn sum(&mut self) -> Result<Node> {
        let column = self.column();
        let mut terms = vec![(self.signs().unwrap_or(false), self.product()?)];
        while let Some(negated) = self.signs() {
            terms.push((negated, self.product()?));
        }
        Ok(if terms.len() == 1 && !terms[0].0 { terms.remove(0).1 } else { Node { column, kind: Kind::Sum(terms) } })
    }

    fn product(&mut self) -> Result<Node> {
        let column = self.column();
        let mut factors = vec![(false, self.power()?)];
        loop {
            let divides = self.take('/');
            if !divides && !self.take('*') {
                if !matches!(
                    self.rest.last(),
                    Some((_, Token::Name(_) | Token::Fraction | Token::Sign('(' | '[' | '{')))
                ) {
                    break;
                } else if factors.last().is_some_and(|(divides, _)| *divides) {
                    return Err(unreadable(self.column(), "a product like 1/2x is ambiguous; write 1/2*x or x/2"));
                }
            }
            factors.push((divides, self.signed_power()?));
        }
        Ok(if factors.len() == 1 { factors.remove(0).1 } else { Node { column, kind: Kind::Product(factors) } })
    }

    fn signed_power(&mut self) -> Result<Node> {
        let (column, negated) = (self.column(), self.signs() == Some(true));
        let node = self.power()?;
        Ok(if negated { Node { column, kind: Kind::Sum(vec![(true, node)]) } } else { node })
    }

    fn power(&mut self) -> Result<Node> {
        self.depth += 1;
        if self.depth > DEEPEST {
            return Err(Error::limit(format!(
                "column {}: brackets and powers nest more than {DEEPEST} deep",
                self.column()
            )));
        }
        let mut node = self.atom()?;
        let column = self.column();
        if self.take('^') {
            node = Node { column, kind: Kind::Power(Box::new(node), Box::new(self.signed_power()?)) };
        }
        self.depth -= 1;
        Ok(node)
    }

    fn bracketed(&mut self) -> Result<Node> {
        let Some((_, close)) = [('(', ')'), ('[', ']'), ('{', '}')].into_iter().find(|&(open, _)| self.take(open))
        else {
            return Err(self.unexpected("a number, a variable or a bracket"));
        };
        let node = self.items()?;
        if self.take(close) { Ok(node) } else { Err(self.unexpected(&format!("`{close}`"))) }
    }

    fn atom(&mut self) -> Result<Node> {
        let Some((column, token)) = self.rest.pop_if(|(_, token)| !matches!(token, Token::Sign(_))) else {
            return self.bracketed();
        };
        let kind = match token {
            Token::Number(value) => Kind::Number(value),
            Token::Name(name) if name == "Mod" => match self.bracketed()?.kind {
                Kind::List(mut pair) if pair.len() == 2 => {
                    Kind::Residue(Box::new(pair.remove(0)), Box::new(pair.remove(0)))
                }
                _ => return Err(unreadable(column, "Mod takes an element and a polynomial")),
            },
            Token::Name(name) => match self.variable.get_or_insert_with(|| name.clone()) {
                first if *first == name => Kind::Variable,
                first => {
                    let cause = format!(
                        "a second variable `{}`, after `{}`; use one variable, and ^ for powers",
                        excerpt(&name),
                        excerpt(first)
                    );
                    return Err(unreadable(column, cause));
                }
            },
            _ => Kind::Product(vec![(false, self.bracketed()?), (true, self.bracketed()?)]),
        };
        Ok(Node { column, kind })
    }
}
