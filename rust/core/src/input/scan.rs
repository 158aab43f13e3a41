//! Finds the rows of numbers in a text. What they mean is left to the caller.

use crate::model::MAX_OPERATIONS;

/// No shop within the limits takes more numbers or lines than this, in any layout.
const MAX_ITEMS: usize = 5 * MAX_OPERATIONS;

/// Whole numbers up to here are exact in an `f64`.
const LARGEST_EXACT: f64 = (1u64 << 53) as f64;

/// The lines of a text that are neither blank nor comments.
#[derive(Debug, Default, PartialEq)]
pub struct Lines {
    /// The numbers of all lines, in order.
    pub values: Vec<f64>,
    /// How many numbers each line holds: 0 if any word on it is not a number.
    pub counts: Vec<u32>,
    /// Each line's number, from 1.
    pub numbers: Vec<u32>,
    /// The byte at which each line starts.
    pub offsets: Vec<u32>,
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("the text is past the limit of 10,000,000 operations")]
pub struct TooMuchText;

/// Lines end in `\n`, words are parted by ASCII white space, and `#` starts a comment.
pub fn lines(text: &[u8]) -> Result<Lines, TooMuchText> {
    u32::try_from(text.len()).map_err(|_| TooMuchText)?;
    let mut lines = Lines::default();
    let (mut at, mut line_number) = (0, 0);
    while at < text.len() {
        let (line_start, first_value) = (at, lines.values.len());
        let mut is_prose = false;
        line_number += 1;
        while let Some(&byte) = text.get(at).filter(|&&byte| byte != b'\n') {
            if byte.is_ascii_whitespace() {
                at += 1;
            } else if byte == b'#' || is_prose {
                at += text[at..].iter().take_while(|&&byte| byte != b'\n').count();
            } else {
                let (length, value) = word(&text[at..]);
                at += length;
                is_prose = value.is_none();
                if let Some(value) = value {
                    lines.values.push(value);
                }
                if lines.values.len() > MAX_ITEMS {
                    return Err(TooMuchText);
                }
            }
        }
        at += 1;
        if is_prose {
            lines.values.truncate(first_value);
        } else if lines.values.len() == first_value {
            continue;
        }
        lines.counts.push((lines.values.len() - first_value) as u32);
        lines.numbers.push(line_number);
        lines.offsets.push(line_start as u32);
        if lines.counts.len() > MAX_ITEMS {
            return Err(TooMuchText);
        }
    }
    Ok(lines)
}

/// The length of the word that `text` starts with, and its value if it is a number.
#[inline]
fn word(text: &[u8]) -> (usize, Option<f64>) {
    let ends_word = |byte: &u8| byte.is_ascii_whitespace() || *byte == b'#';
    let (mut whole, mut digits) = (0i64, 0);
    while let Some(digit @ b'0'..=b'9') = text.get(digits).filter(|_| digits < 15) {
        whole = whole * 10 + i64::from(digit - b'0');
        digits += 1;
    }
    if text.get(digits).is_none_or(ends_word) {
        return (digits, Some(whole as f64));
    }
    let length = text.iter().position(ends_word).unwrap_or(text.len());
    let value = str::from_utf8(&text[..length]).ok().and_then(|word| word.parse::<f64>().ok());
    (length, value.filter(|value| value.abs() < LARGEST_EXACT))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeps_numbers_and_prose_and_skips_the_rest() {
        let found = lines(b"# note\n2 1.5 # why\n\n3 jobs\n\t-1 7\r\nnan").unwrap();
        assert_eq!(found.values, [2.0, 1.5, -1.0, 7.0]);
        assert_eq!(found.counts, [2, 0, 2, 0]);
        assert_eq!(found.numbers, [2, 4, 5, 6]);
        assert_eq!(found.offsets, [7, 20, 27, 34]);
    }

    #[test]
    fn a_number_that_would_be_rounded_is_not_one() {
        assert_eq!(lines(b"9007199254740993").unwrap().counts, [0]);
        assert_eq!(lines(b"9007199254740991").unwrap().values, [9007199254740991.0]);
    }
}
