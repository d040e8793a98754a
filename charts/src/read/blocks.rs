//! Follows a signal back through the block diagram, to find the type that a chart's input inherits.

use super::element::Element;

const MOST_BLOCKS: usize = 1000;

/// The blocks that lead from the model to a subsystem, outermost first. The first is the model.
type Trail<'a> = Vec<&'a Element>;

/// As the block that makes a signal states them.
pub struct Signal {
    /// An input of the model that states none takes what it feeds.
    pub ty: Option<String>,
    pub size: Option<String>,
}

fn blocks(subsystem: &Element) -> impl Iterator<Item = &Element> {
    subsystem.child("System").into_iter().flat_map(|system| system.all("Block"))
}

fn trail_to<'a>(block: &'a Element, path: &str) -> Option<Trail<'a>> {
    let below = blocks(block).find_map(|inner| {
        match path.strip_prefix(&inner.get("Name")?.replace('/', "//"))? {
            "" => Some(vec![inner]),
            rest => trail_to(inner, rest.strip_prefix('/')?),
        }
    })?;
    Some([vec![block], below].concat())
}

fn port_of(block: &Element) -> &str {
    block.get("Port").unwrap_or("1")
}

/// Whether this end of a line, `Src` or `Dst`, is at the block. Gives the port's number.
fn end_at<'a>(line: &'a Element, end: &str, block: &Element) -> Option<&'a str> {
    match line.get(end).and_then(|port| port.split_once('#')) {
        Some((id, port)) => port.rsplit(':').next().filter(|_| block.get("SID") == Some(id)),
        None => line
            .get(&format!("{end}Port"))
            .filter(|_| line.get(&format!("{end}Block")) == block.get("Name")),
    }
}

/// The block that feeds a port of another, and its own port.
fn source<'a>(
    subsystem: &'a Element,
    block: &Element,
    port: &str,
) -> Option<(&'a Element, &'a str)> {
    let feeds = |line: &&Element| {
        line.descendants().iter().any(|branch| end_at(branch, "Dst", block) == Some(port))
    };
    let line = subsystem.child("System")?.all("Line").find(feeds)?;
    blocks(subsystem).find_map(|element| Some((element, end_at(line, "Src", element)?)))
}

pub fn inherited(root: &Element, chart: &str, input: &str) -> Option<Signal> {
    let is_model =
        |element: &&Element| ["Model", "Library", "Subsystem"].contains(&element.tag.as_str());
    let mut trail = trail_to(root.descendants().into_iter().find(is_model)?, chart)?;
    let is_input = |element: &&Element| {
        element.get("BlockType") == Some("Inport") && element.get("Name") == Some(input)
    };
    let mut block = blocks(trail.last()?).find(is_input)?;
    let mut port = "1";
    for _ in 0..MOST_BLOCKS {
        let stated = block.get("OutDataTypeStr").filter(|ty| !ty.starts_with("Inherit"));
        let size = block.get("PortDimensions").filter(|size| *size != "-1").map(str::to_owned);
        let signal = |ty: Option<&str>| Some(Signal { ty: ty.map(str::to_owned), size });
        let (fed, at) = match block.get("BlockType")? {
            _ if stated.is_some() => return signal(stated),
            "Logic" | "RelationalOperator" => return signal(Some("boolean")),
            "Inport" if trail.len() == 1 => return signal(None),
            "Inport" => (trail.pop()?, port_of(block)),
            "SubSystem" => {
                trail.push(block);
                (
                    blocks(block).find(|element| {
                        element.get("BlockType") == Some("Outport") && port_of(element) == port
                    })?,
                    "1",
                )
            }
            "UnitDelay" | "Delay" | "Memory" | "ZeroOrderHold" | "SignalConversion"
            | "RateTransition" => (block, "1"),
            _ => return None,
        };
        (block, port) = source(trail.last()?, fed, at)?;
    }
    None
}
