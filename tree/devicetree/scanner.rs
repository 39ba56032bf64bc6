//! The words, numbers and strings of device tree source.

/// Source that cannot be read, or that uses what only `dtc` reads.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line} of the overlay needs {wanted} at `{found}`")]
pub struct SyntaxError {
    pub line: usize,
    pub wanted: &'static str,
    pub found: String,
}

pub(super) type Parsed<T> = Result<T, SyntaxError>;

/// From the loosest binding to the tightest, as in C.
const OPERATORS: [&[&str]; 6] = [&["|"], &["^"], &["&"], &["<<", ">>"], &["+", "-"], &["*", "/"]];
const DEEPEST_BRACKET: usize = 32;

pub(super) struct Scanner<'a> {
    text: &'a str,
    rest: &'a str,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, rest: text }
    }

    pub fn error(&mut self, wanted: &'static str) -> SyntaxError {
        let found = self.peek().lines().next().unwrap_or_default().chars().take(40).collect();
        let line = self.text[..self.text.len() - self.rest.len()].matches('\n').count() + 1;
        SyntaxError { line, wanted, found }
    }

    /// What is left, after any spaces and comments.
    pub fn peek(&mut self) -> &'a str {
        loop {
            self.rest = self.rest.trim_start();
            let end = match self.rest.get(..2) {
                Some("//") => "\n",
                Some("/*") => "*/",
                _ => return self.rest,
            };
            self.rest = self.rest[2..].split_once(end).map_or("", |(_, after)| after);
        }
    }

    pub fn eat(&mut self, word: &str) -> bool {
        self.peek().strip_prefix(word).map(|rest| self.rest = rest).is_some()
    }

    pub fn expect(&mut self, word: &'static str) -> Parsed<()> {
        if self.eat(word) { Ok(()) } else { Err(self.error(word)) }
    }

    fn word(&mut self, marks: &str, wanted: &'static str) -> Parsed<&'a str> {
        let outside = |c: char| !c.is_ascii_alphanumeric() && !marks.contains(c);
        let length = self.peek().find(outside).unwrap_or(self.rest.len());
        if length == 0 {
            return Err(self.error(wanted));
        }
        let word;
        (word, self.rest) = self.rest.split_at(length);
        Ok(word)
    }

    /// A node's or a property's, or a label.
    pub fn name(&mut self) -> Parsed<&'a str> {
        self.word(",._+*#?@-", "a name")
    }

    /// The label or the path after a `&`.
    pub fn reference(&mut self) -> Parsed<&'a str> {
        if !self.eat("{") {
            return self.word("_", "a label");
        }
        let path = self.word("/,._+@-", "a path")?;
        self.expect("}").map(|()| path)
    }

    /// What follows an opening quote, with its NUL.
    pub fn string(&mut self) -> Parsed<Vec<u8>> {
        let (mut value, mut bytes) = (Vec::new(), self.rest.as_bytes());
        loop {
            let (byte, length) = match bytes {
                [b'"', after @ ..] => {
                    self.rest = &self.rest[self.rest.len() - after.len()..];
                    value.push(0);
                    return Ok(value);
                }
                [b'\\', b'x', high, low, ..] => (hex_byte(&[*high, *low]), 4),
                [b'\\', b'n', ..] => (Some(b'\n'), 2),
                [b'\\', b't', ..] => (Some(b'\t'), 2),
                [b'\\', mark, ..] => (Some(*mark).filter(u8::is_ascii_punctuation), 2),
                [byte, ..] => (Some(*byte), 1),
                [] => (None, 0),
            };
            value.push(byte.ok_or_else(|| self.error("a plain string"))?);
            bytes = &bytes[length..];
        }
    }

    /// The digits between `[` and `]`.
    pub fn byte(&mut self) -> Parsed<u8> {
        let byte = self.peek().as_bytes().get(..2).and_then(hex_byte);
        let byte = byte.ok_or_else(|| self.error("two hexadecimal digits"))?;
        self.rest = &self.rest[2..];
        Ok(byte)
    }

    /// A number, or an expression in brackets.
    pub fn number(&mut self) -> Parsed<u64> {
        self.operand(0)
    }

    fn operand(&mut self, depth: usize) -> Parsed<u64> {
        if depth < DEEPEST_BRACKET {
            if self.eat("(") {
                let value = self.expression(0, depth + 1)?;
                return self.expect(")").map(|()| value);
            } else if self.eat("-") {
                return self.operand(depth + 1).map(u64::wrapping_neg);
            } else if self.eat("~") {
                return self.operand(depth + 1).map(|value| !value);
            }
        }
        let before = self.rest;
        let digits = self.word("", "a number")?.to_ascii_lowercase();
        let digits = digits.trim_end_matches(['u', 'l']);
        let radix = if digits.starts_with('0') { 8 } else { 10 };
        let (digits, radix) = digits.strip_prefix("0x").map_or((digits, radix), |hex| (hex, 16));
        u64::from_str_radix(digits, radix).map_err(|_| {
            self.rest = before;
            self.error("a number")
        })
    }

    fn expression(&mut self, level: usize, depth: usize) -> Parsed<u64> {
        let Some(operators) = OPERATORS.get(level) else { return self.operand(depth) };
        let mut left = self.expression(level + 1, depth)?;
        while let Some(&operator) = operators.iter().find(|operator| self.eat(operator)) {
            let right = self.expression(level + 1, depth)?;
            left = match operator {
                "|" => left | right,
                "^" => left ^ right,
                "&" => left & right,
                "<<" => left.unbounded_shl(right as u32),
                ">>" => left.unbounded_shr(right as u32),
                "+" => left.wrapping_add(right),
                "-" => left.wrapping_sub(right),
                "*" => left.wrapping_mul(right),
                _ => left.checked_div(right).ok_or_else(|| self.error("a divisor other than 0"))?,
            };
        }
        Ok(left)
    }
}

fn hex_byte(digits: &[u8]) -> Option<u8> {
    u8::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()
}
