//! Reads what stands at the top level of a `.chart` file.

use super::drawing::Declaration;
use super::outline::{self, Line};
use super::wiring::Wiring;
use super::workspace::Item;
use super::{Model, text};
use crate::chart::{Data, Scope, TOP};
use crate::place::{Fault, Place};
use crate::value::Value;

const FORMAT: &str = "1";

impl Model {
    pub(super) fn read_chart_file(&mut self, text: &str, file: &Place) -> Result<(), Fault> {
        let mut machine: Vec<(Data, Declaration)> = Vec::new();
        let mut charts: Vec<Line> = Vec::new();
        for mut line in outline::parse(text, file)? {
            if line.keyword("format") {
                if line.rest() != FORMAT {
                    return Err(line.here().fault(format!(
                        "this gca reads format {FORMAT}, not format {}",
                        line.rest()
                    )));
                }
            } else if let Some(word) =
                ["data", "import"].into_iter().find(|word| line.keyword(word))
            {
                let path = file.file.with_file_name("").join(line.text()?.replace('\\', "/"));
                line.finish()?;
                match word {
                    _ if !path.exists() => {
                        return Err(line
                            .place
                            .fault(format!("there is no file `{}`", path.display())));
                    }
                    "data" => self.read_data(&path)?,
                    _ => self.read(&path)?,
                }
            } else if line.keyword("enum") {
                self.enumeration(line)?;
            } else if line.keyword("bus") {
                self.bus(line)?;
            } else if line.keyword("local") {
                let place = line.here();
                let (name, declaration) = text::declaration(&mut line)?;
                machine.push((Data::new(&name, place, TOP, Scope::Local), declaration));
            } else if line.keyword("chart") {
                charts.push(line);
            } else if line.keyword("system") {
                self.systems.push(Wiring::read(line)?);
            } else {
                return Err(
                    line.expected("`chart`, `system`, `enum`, `bus`, `data`, `import` or `format`")
                );
            }
        }
        for line in charts {
            self.drawings.push(text::chart(line, &machine)?);
        }
        Ok(())
    }

    /// `enum Icon: Dark, Lit = 4`. A member with no number has that of the one before, plus one.
    fn enumeration(&mut self, mut line: Line) -> Result<(), Fault> {
        let name = line.name()?;
        line.symbol(":");
        let mut members: Vec<(String, i32)> = Vec::new();
        let mut default: Option<String> = None;
        let place = line.place.clone();
        let below = std::mem::take(&mut line.children);
        for mut line in std::iter::once(line).chain(below) {
            while !line.rest().is_empty() {
                let is_default = line.keyword("default");
                let member = line.name()?;
                let wrong =
                    line.here().fault("a member of an enum takes a whole number of 32 bits");
                let number = match line.symbol("=") {
                    true => line.take_while(|character| character != ',').parse().ok(),
                    false => members.last().map_or(Some(0), |(_, last)| last.checked_add(1)),
                };
                default = default.or(is_default.then(|| member.clone()));
                members.push((member, number.ok_or(wrong)?));
                if !line.symbol(",") {
                    break;
                }
            }
            line.finish()?;
        }
        self.workspace
            .define_enum(&name, members, default.as_deref())
            .map_err(|message| place.fault(message))
    }

    fn bus(&mut self, mut line: Line) -> Result<(), Fault> {
        let name = line.name()?;
        line.end()?;
        let element = |mut line: Line| match text::declaration(&mut line)? {
            (
                name,
                Declaration {
                    ty: Some(ty),
                    size: Some(size),
                    initial: None,
                    first_index: None,
                    ..
                },
            ) => Ok(Item::bus_element(&name, &ty, Value::text(&size))),
            _ => Err(line.place.fault("a field has a name and a type, as in `speed: uint16`")),
        };
        let bus = Item::bus(line.children.into_iter().map(element).collect::<Result<_, _>>()?);
        match self.workspace.items.insert(name.clone(), bus) {
            Some(_) => Err(line.place.fault(format!("`{name}` is defined twice"))),
            None => Ok(()),
        }
    }
}
