// Splits a balise telegram such as `V=160;D=1200;` into tokens.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token {
    Speed,
    Distance,
    Number(u16),
    Separator,
    End,
    Invalid,
}

// The fault: the rule for a number allows five digits, which can exceed a `u16`.
fn number(digits: &[u8]) -> u16 {
    let mut value: u16 = 0;
    for digit in digits {
        value = value * 10 + u16::from(digit & 0x0F);
    }
    value
}

/// The first token of `input`, and its length.
pub fn next_token(input: &[u8]) -> (Token, usize) {
    let mut cursor: usize = 0;
    /*!re2c
    re2c:define:YYCTYPE = u8;
    re2c:define:YYPEEK = "if cursor < input.len() { input[cursor] } else { 0 }";
    re2c:define:YYSKIP = "cursor += 1;";
    re2c:yyfill:enable = 0;

    "\x00"     { return (Token::End, 0); }
    "V="       { return (Token::Speed, cursor); }
    "D="       { return (Token::Distance, cursor); }
    [0-9]{1,5} { return (Token::Number(number(&input[..cursor])), cursor); }
    ";"        { return (Token::Separator, cursor); }
    *          { return (Token::Invalid, cursor); }
    */
}
