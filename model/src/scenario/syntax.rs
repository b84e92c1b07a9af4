//! From tokens to a syntax tree.
//!
//! Numbers and conditions share one grammar, as a parenthesis may open either. From the loosest
//! to the tightest: `->`, `or`, `and`, `not`, comparisons, `+ -`, `* /`, signs, `^`. A chain of
//! operators is one flat node, so that the tree is only as deep as the text is nested.

use super::arithmetic;
use super::bounds::MAX_NESTING;
use super::error::{Result, ScenarioError, Span, quote};
use super::lexer::{self, Comparison, Layout, Token};
use super::names::Function;
use super::text::Text;
use super::typography::{decimal_comma, decimal_comma_error, plain_mathematics};
use crate::{Binary, Number};

#[derive(Debug)]
pub(super) struct Node {
    pub kind: Kind,
    /// Its place in the file.
    pub span: Span,
}

#[derive(Debug)]
pub(super) enum Kind {
    Number(Number),
    Name(String),
    Primed(String),
    Call(String, Vec<Node>),
    Signed {
        negative: bool,
        operand: Box<Node>,
    },
    /// A sum, a product or a power.
    Arithmetic(Box<Node>, Vec<(Binary, Node)>),
    Compare(Box<Node>, Vec<(Comparison, Node)>),
    Not(Box<Node>),
    Logic(Box<Node>, Vec<(Connective, Node)>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Connective {
    And,
    Or,
    Implies,
}

impl Node {
    /// Adds the plain names that it mentions to `names`.
    pub fn collect_names<'a>(&'a self, names: &mut Vec<&'a str>) {
        let mut visit = |node: &'a Node| node.collect_names(names);
        match &self.kind {
            Kind::Name(name) => names.push(name),
            Kind::Call(_, arguments) => arguments.iter().for_each(visit),
            Kind::Signed { operand, .. } => visit(operand),
            Kind::Arithmetic(first, rest) => {
                visit(first);
                rest.iter().for_each(|(_, node)| visit(node));
            }
            // Only constants are searched, and a condition is an error in them anyway.
            _ => {}
        }
    }
}

/// One expression or predicate, which may span lines.
pub(super) fn parse_one(text: &Text) -> Result<Node> {
    let text = text.replace(plain_mathematics);
    let mut parser = Parser::new(&text, Layout::OneFormula)?;
    parser.whole_formula()
}

/// One constraint a line.
pub(super) fn parse_lines(text: &Text) -> Result<Vec<Node>> {
    let text = text.replace(plain_mathematics);
    let mut parser = Parser::new(&text, Layout::FormulaPerLine)?;
    let mut nodes = Vec::new();
    while parser.peek() != Token::End {
        nodes.push(parser.whole_formula()?);
    }
    Ok(nodes)
}

struct Parser<'a> {
    text: &'a Text,
    tokens: Vec<(Token, Span)>,
    /// The index of the next token; it never passes the last.
    next: usize,
    nesting: usize,
}

type Rule<'a> = fn(&mut Parser<'a>) -> Result<Node>;

impl<'a> Parser<'a> {
    fn new(text: &'a Text, layout: Layout) -> Result<Self> {
        Ok(Self { text, tokens: lexer::tokens(text, layout)?, next: 0, nesting: 0 })
    }

    fn peek(&self) -> Token {
        self.tokens[self.next].0
    }

    fn eat(&mut self, token: Token) -> bool {
        let found = self.peek() == token;
        self.next += usize::from(found);
        found
    }

    fn spelling(&self, index: usize) -> &'a str {
        &self.text.as_str()[self.tokens[index].1.clone()]
    }

    /// The place in the file of the tokens from `first` to `last`.
    fn span(&self, first: usize, last: usize) -> Span {
        self.text.origin(self.tokens[first].1.start..self.tokens[last].1.end)
    }

    fn error(&self, index: usize, message: impl Into<String>) -> ScenarioError {
        ScenarioError::at(&self.span(index, index), message)
    }

    /// A node of the tokens read since `first`.
    fn node(&self, first: usize, kind: Kind) -> Node {
        Node { kind, span: self.span(first, self.next - 1) }
    }

    fn nested(&mut self, rule: Rule<'a>) -> Result<Node> {
        if self.nesting == MAX_NESTING {
            let message = format!("this is nested too deeply: the limit is {MAX_NESTING} levels");
            return Err(self.error(self.next - 1, message));
        }
        self.nesting += 1;
        let node = rule(self);
        self.nesting -= 1;
        node
    }

    fn chain<Op>(
        &mut self,
        operand: Rule<'a>,
        operator: impl Fn(Token) -> Option<Op>,
        kind: fn(Box<Node>, Vec<(Op, Node)>) -> Kind,
    ) -> Result<Node> {
        let start = self.next;
        let first = operand(self)?;
        let mut rest = Vec::new();
        while let Some(op) = operator(self.peek()) {
            self.next += 1;
            rest.push((op, operand(self)?));
        }
        Ok(if rest.is_empty() { first } else { self.node(start, kind(Box::new(first), rest)) })
    }

    fn whole_formula(&mut self) -> Result<Node> {
        let node = self.implication()?;
        if self.eat(Token::Newline) || self.peek() == Token::End {
            Ok(node)
        } else {
            Err(self.unexpected_after_operand())
        }
    }

    fn implication(&mut self) -> Result<Node> {
        let operator = |token| (token == Token::Implies).then_some(Connective::Implies);
        self.chain(Self::disjunction, operator, Kind::Logic)
    }

    fn disjunction(&mut self) -> Result<Node> {
        let operator = |token| (token == Token::Or).then_some(Connective::Or);
        self.chain(Self::conjunction, operator, Kind::Logic)
    }

    fn conjunction(&mut self) -> Result<Node> {
        let operator = |token| (token == Token::And).then_some(Connective::And);
        self.chain(Self::negation, operator, Kind::Logic)
    }

    fn negation(&mut self) -> Result<Node> {
        let start = self.next;
        if !self.eat(Token::Not) {
            return self.comparison();
        }
        let operand = self.nested(Self::negation)?;
        Ok(self.node(start, Kind::Not(Box::new(operand))))
    }

    fn comparison(&mut self) -> Result<Node> {
        let operator = |token| match token {
            Token::Compare(comparison) => Some(comparison),
            _ => None,
        };
        self.chain(Self::sum, operator, Kind::Compare)
    }

    fn sum(&mut self) -> Result<Node> {
        let operator = |token| match token {
            Token::Plus => Some(Binary::Add),
            Token::Minus => Some(Binary::Sub),
            _ => None,
        };
        self.chain(Self::product, operator, Kind::Arithmetic)
    }

    fn product(&mut self) -> Result<Node> {
        let operator = |token| match token {
            Token::Times => Some(Binary::Mul),
            Token::Over => Some(Binary::Div),
            _ => None,
        };
        self.chain(Self::signed, operator, Kind::Arithmetic)
    }

    fn signed(&mut self) -> Result<Node> {
        let start = self.next;
        let negative = self.eat(Token::Minus);
        if !negative && !self.eat(Token::Plus) {
            return self.power();
        }
        let operand = Box::new(self.nested(Self::signed)?);
        Ok(self.node(start, Kind::Signed { negative, operand }))
    }

    fn power(&mut self) -> Result<Node> {
        let start = self.next;
        let base = self.atom()?;
        if !self.eat(Token::Power) {
            return Ok(base);
        }
        let exponent = self.nested(Self::signed)?;
        Ok(self.node(start, Kind::Arithmetic(Box::new(base), vec![(Binary::Pow, exponent)])))
    }

    fn atom(&mut self) -> Result<Node> {
        let start = self.next;
        let word = self.spelling(start);
        let kind = if self.eat(Token::Number) {
            let number = arithmetic::decimal(word);
            Kind::Number(number.map_err(|fault| fault.at(&self.span(start, start)))?)
        } else if self.eat(Token::Open) {
            let inner = self.nested(Self::implication)?;
            self.close(start)?;
            inner.kind
        } else if !self.eat(Token::Name) {
            return Err(self.missing_operand());
        } else if self.eat(Token::Prime) {
            Kind::Primed(word.into())
        } else if self.eat(Token::Open) {
            Kind::Call(word.into(), self.arguments(word)?)
        } else {
            Kind::Name(word.into())
        };
        Ok(self.node(start, kind))
    }

    fn arguments(&mut self, function: &str) -> Result<Vec<Node>> {
        let open = self.next - 1;
        let mut arguments = vec![self.nested(Self::implication)?];
        let mut suspect = None;
        while self.eat(Token::Comma) {
            suspect = suspect.or_else(|| self.decimal_comma(self.next - 1));
            arguments.push(self.nested(Self::implication)?);
        }
        self.close(open)?;
        // `max(0,5)` needs its comma, but `max(x, 0,5)` may well mean a half.
        let needed =
            if matches!(Function::named(function), Some(Function::Fold(_))) { 2 } else { 1 };
        suspect.filter(|_| arguments.len() > needed).map_or(Ok(arguments), Err)
    }

    fn close(&mut self, open: usize) -> Result<()> {
        if self.eat(Token::Close) {
            Ok(())
        } else if self.tokens[self.next..].iter().scan(1, depth_after).all(|depth| depth > 0) {
            Err(self.error(open, "this `(` is never closed"))
        } else {
            Err(self.unexpected_after_operand())
        }
    }

    fn decimal_comma(&self, index: usize) -> Option<ScenarioError> {
        let number = decimal_comma(self.text.as_str(), self.tokens[index].1.start)?;
        Some(decimal_comma_error(self.text, number))
    }

    fn missing_operand(&self) -> ScenarioError {
        let previous = self.next.checked_sub(1).filter(|&i| self.tokens[i].0 != Token::Newline);
        let found = quote(self.spelling(self.next));
        match (previous, self.peek()) {
            (None, Token::End) => self.error(self.next, "this is empty: it needs an expression"),
            (None, _) => self
                .error(self.next, format!("a formula cannot start with {found}"))
                .help("to continue a line, end it with the operator"),
            (Some(previous), Token::End) => {
                let operator = quote(self.spelling(previous));
                self.error(previous, format!("something is missing after {operator}"))
            }
            (Some(_), Token::Not) => self
                .error(self.next, format!("expected a number, but {found} starts a condition"))
                .help("as a number, the opposite of a bool `q` is `1 - q`"),
            (Some(_), _) => {
                self.error(self.next, format!("expected a number or a name, not {found}"))
            }
        }
    }

    fn unexpected_after_operand(&self) -> ScenarioError {
        let (left, right) = (self.spelling(self.next - 1), self.spelling(self.next));
        let unexpected = self.error(self.next, format!("unexpected {}", quote(right)));
        match self.peek() {
            Token::Close => self.error(self.next, "this `)` closes nothing"),
            Token::Prime => unexpected.help("one `'` may follow the name of a state variable"),
            Token::Comma => self
                .decimal_comma(self.next)
                .unwrap_or_else(|| unexpected.help("join conditions with `and`")),
            Token::Number | Token::Name | Token::Open => {
                let message =
                    format!("an operator is missing between {} and {}", quote(left), quote(right));
                let error = ScenarioError::at(&self.span(self.next - 1, self.next), message);
                error.help(juxtaposition_help(left, right))
            }
            _ => unexpected,
        }
    }
}

fn depth_after(depth: &mut isize, (token, _): &(Token, Span)) -> Option<isize> {
    *depth += isize::from(*token == Token::Open) - isize::from(*token == Token::Close);
    Some(*depth)
}

fn juxtaposition_help(left: &str, right: &str) -> String {
    let is_keyword = |word: &str| lexer::keyword(&word.to_lowercase()).is_some();
    if Function::named(left).is_some() {
        format!("a function needs parentheses, as in `{left}(x)`")
    } else if is_keyword(left) || is_keyword(right) {
        "`and`, `or` and `not` are written in lower case".into()
    } else if left == "if" {
        "write a guarded constraint as `condition -> constraint`".into()
    } else {
        let product = quote(&format!("{left}*{right}"));
        format!("to multiply, write {product}; numbers carry no units and no spaces")
    }
}
