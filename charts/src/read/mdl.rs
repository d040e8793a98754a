//! Reads Simulink's older text format.

use super::element::{DEEPEST, Element};
use crate::place::{Fault, Place};
use gca_base::Error;
use std::collections::HashMap;

fn unquoted(text: &str) -> Option<String> {
    let mut characters = text.strip_prefix('"')?.strip_suffix('"')?.chars();
    let mut plain = String::new();
    while let Some(character) = characters.next() {
        plain.push(match (character, (character == '\\').then(|| characters.next())) {
            (_, Some(Some('n'))) => '\n',
            (_, Some(Some('t'))) => '\t',
            (_, Some(Some('r'))) => '\r',
            (_, Some(escaped)) => escaped?,
            (plain, None) => plain,
        });
    }
    Some(plain)
}

pub fn parse(text: &str, file: &Place) -> Result<Element, Fault> {
    let mut open: Vec<(Element, u32)> = Vec::new();
    let mut current = Element::default();
    for (number, line) in
        (1..).zip(text.lines().map(|line| line.trim_matches([' ', '\t', '\r', '\x1A'])))
    {
        let fault = |message: &str| file.at(number, 1).fault(message);
        let string =
            |quoted: &str| unquoted(quoted).ok_or_else(|| fault("this text has no closing quote"));
        let (key, value) =
            line.split_once([' ', '\t']).map_or((line, ""), |(key, value)| (key, value.trim()));
        match (key, value) {
            _ if line.is_empty() || line.starts_with('#') => {}
            _ if line.starts_with('"') => {
                let (_, start) = current
                    .properties
                    .last_mut()
                    .ok_or_else(|| fault("this text continues nothing"))?;
                *start += &string(line)?;
            }
            ("}", "") => {
                let (outer, _) = open.pop().ok_or_else(|| fault("this brace closes nothing"))?;
                let done = std::mem::replace(&mut current, outer);
                current.children.push(done);
            }
            (_, "{") if open.len() >= DEEPEST => return Err(fault("the model is nested too deep")),
            (_, "{") => open.push((std::mem::replace(&mut current, Element::named(key)), number)),
            _ if open.is_empty() => {
                return Err(fault("this is no Simulink model: expected `Model {`"));
            }
            _ if value.starts_with('"') => {
                current.properties.push((key.to_owned(), string(value)?))
            }
            _ => current.properties.push((key.to_owned(), value.to_owned())),
        }
    }
    if let Some((_, line)) = open.pop() {
        return Err(file
            .at(line, 1)
            .fault("this section is never closed; the file may be cut short"));
    }
    for stateflow in current.children.iter_mut().filter(|section| section.tag == "Stateflow") {
        stateflow.children = nested(std::mem::take(&mut stateflow.children))
            .map_err(|message| file.fault(message))?;
    }
    Ok(current)
}

/// Stateflow's objects are listed flat, each with the id of its parent.
fn nested(objects: Vec<Element>) -> Result<Vec<Element>, Error> {
    fn take(
        by_parent: &mut HashMap<String, Vec<Element>>,
        parent: &str,
        depth: usize,
    ) -> Vec<Element> {
        let mut children =
            if depth > DEEPEST { Vec::new() } else { by_parent.remove(parent).unwrap_or_default() };
        for object in &mut children {
            let children = take(by_parent, object.get("id").unwrap_or("none"), depth + 1);
            object.children.extend(children);
        }
        children
    }
    let mut by_parent: HashMap<String, Vec<Element>> = HashMap::new();
    for object in
        objects.into_iter().filter(|object| !["target", "instance"].contains(&object.tag.as_str()))
    {
        let linked =
            [object.numbers("treeNode"), object.numbers("linkNode")].concat().first().copied();
        let parent = if object.tag == "chart" {
            object.get("machine").map(str::to_owned)
        } else {
            linked.map(|id| id.to_string())
        };
        by_parent.entry(parent.unwrap_or_else(|| "0".to_owned())).or_default().push(object);
    }
    let roots = take(&mut by_parent, "0", 0);
    let lost = by_parent
        .keys()
        .min()
        .map(|id| format!("the file is damaged: the Stateflow object {id} is missing"));
    lost.map_or(Ok(roots), |message| Err(Error::input(message)))
}
