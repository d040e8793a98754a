//! The number in a cell, with whichever decimal mark.

use super::Cell;
use crate::Error;

impl Cell {
    /// The number with a decimal point and no separators of thousands.
    pub fn plain_number(&self, has_decimal_commas: bool) -> Result<String, Error> {
        let text: String =
            self.text.chars().filter(|&c| !c.is_whitespace() && c != '\'' && c != '’').collect();
        let marks: Vec<(usize, &str)> = text.match_indices(['.', ',']).collect();
        let Some(&(position, last)) = marks.last().filter(|_| !self.is_number) else {
            return Ok(text);
        };
        let is_group = |&(position, _): &(usize, &str)| {
            text[position + 1..].chars().take_while(char::is_ascii_digit).count() == 3
        };
        let leading = text[..marks[0].0].trim_start_matches(['-', '+']);
        let are_grouped = |groups: &[(usize, &str)]| {
            (1..=3).contains(&leading.len())
                && !leading.starts_with('0')
                && groups.iter().all(is_group)
        };
        let groups = &marks[..marks.len() - 1];
        let usual = if has_decimal_commas { "," } else { "." };
        match groups {
            [] if last != usual && are_grouped(&marks) => Err(Error::input(format!(
                "`{}` may have a decimal mark or a separator of thousands; write it \
                 without the latter, or with `{usual}` as the former",
                self.text
            ))),
            [] => Ok(text.replace(',', ".")),
            _ if groups.iter().all(|(_, mark)| *mark == last) && are_grouped(&marks) => {
                Ok(text.replace(last, ""))
            }
            _ if groups.iter().all(|(_, mark)| *mark != last) && are_grouped(groups) => Ok(
                format!("{}.{}", text[..position].replace(['.', ','], ""), &text[position + 1..]),
            ),
            _ => Err(Error::input(format!("`{}` is no number", self.text))),
        }
    }

    /// Whether its decimal mark is a comma, if it has one that cannot be a separator of thousands.
    pub fn has_decimal_comma(&self) -> Option<bool> {
        let [as_point, as_comma] =
            [false, true].map(|has_decimal_commas| self.plain_number(has_decimal_commas).ok());
        let is_fraction = as_point == as_comma
            && as_point?.parse::<f64>().is_ok()
            && self.text.matches(['.', ',']).count() == 1;
        is_fraction.then(|| self.text.contains(','))
    }
}
