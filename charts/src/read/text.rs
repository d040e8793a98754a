//! Reads one chart of a `.chart` file. `docs/charts.md` describes the form.

use super::drawing::{Declaration, Drawing};
use super::messages;
use super::outline::{self, Line};
use crate::chart::*;
use crate::place::{Fault, Label, Place};
use std::collections::{HashMap, HashSet};
use std::rc::Rc;

/// A transition whose target may not have been read yet.
struct Arrow {
    id: String,
    label: Rc<Label>,
    source: Option<End>,
    /// Where it starts, and where its target is looked for first.
    from: NodeId,
    target: (Vec<String>, Place),
    within: Option<Vec<String>>,
}

struct Reader {
    drawing: Drawing,
    arrows: Vec<Arrow>,
    ends: HashMap<(NodeId, String), End>,
    ids: HashSet<String>,
    /// That of the messages which are declared from here on.
    queue_length: usize,
}

/// `name: type[size] from 1 = value`, of which only the name is needed.
pub fn declaration(line: &mut Line) -> Result<(String, Declaration), Fault> {
    let name = line.name()?;
    let mut declaration = Declaration::default();
    if line.symbol(":") {
        let ty = line.name()?;
        declaration.ty = Some(if line.rest().starts_with('(') {
            ty + &line.take_while(|character| character != '=')
        } else {
            ty
        });
        declaration.size = Some("1".to_owned());
    }
    if line.symbol("[") {
        declaration.size =
            Some(line.take_while(|character| character != ']')).filter(|size| size != "-1");
        if !line.symbol("]") {
            return Err(line.expected("`]`"));
        }
    }
    declaration.first_index =
        line.keyword("from").then(|| line.take_while(|character| character != '='));
    declaration.initial = line.symbol("=").then(|| line.remainder());
    line.finish().map(|()| (name, declaration))
}

/// In seconds.
pub fn period(line: &mut Line) -> Result<f64, Fault> {
    let wrong = line.expected("a time above 0, such as `12 ms` or `0.1 s`");
    let number: Option<f64> = line
        .take_while(|character| character.is_ascii_digit() || ".e-".contains(character))
        .parse()
        .ok();
    let unit = line.take_while(char::is_alphabetic);
    let per_second = [("", 1.0), ("s", 1.0), ("ms", 1e3), ("us", 1e6)]
        .iter()
        .find(|&&(symbol, _)| symbol == unit)
        .map(|&(_, units)| units);
    let seconds = number
        .zip(per_second)
        .map(|(number, units)| number / units)
        .filter(|seconds| *seconds > 0.0 && seconds.is_finite())
        .ok_or(wrong)?;
    line.finish().map(|()| seconds)
}

fn one_of<T: Copy>(line: &mut Line, choices: &[(&str, T)]) -> Result<T, Fault> {
    let wrong = line.expected(
        &choices.iter().map(|(text, _)| format!("`{text}`")).collect::<Vec<_>>().join(" or "),
    );
    let stated = line.take_while(|_| true).split_whitespace().collect::<Vec<&str>>().join(" ");
    let (_, choice) =
        choices.iter().find(|(text, _)| text.eq_ignore_ascii_case(&stated)).ok_or(wrong)?;
    line.finish().map(|()| *choice)
}

/// The keyword `chart` has been passed. `machine` is the data that the file declares outside its
/// charts.
pub fn chart(mut line: Line, machine: &[(Data, Declaration)]) -> Result<Drawing, Fault> {
    let drawing = Drawing::new(&line.text()?, line.place.clone());
    line.end()?;
    let mut reader = Reader {
        drawing,
        arrows: Vec::new(),
        ends: HashMap::new(),
        ids: HashSet::new(),
        queue_length: messages::USUAL_QUEUE_LENGTH,
    };
    outline::aligned(&line.children)?;
    for mut line in line.children {
        if !reader.setting(&mut line)?
            && let Some(other) = reader.member(line, TOP)?
        {
            return Err(other.expected(
                "a setting, a declaration, `state`, `parallel`, `junction`, \
                    `function` or `default ->`",
            ));
        }
    }
    machine.iter().for_each(|(data, declaration)| {
        reader.drawing.declare(data.clone(), declaration.clone()).is_machine_level = true
    });
    for arrow in std::mem::take(&mut reader.arrows) {
        reader.connect(arrow)?;
    }
    reader.number();
    Ok(reader.drawing)
}

impl Reader {
    fn setting(&mut self, line: &mut Line) -> Result<bool, Fault> {
        let chart = &mut self.drawing.chart;
        let switch = [("on", true), ("off", false)];
        if line.keyword("language") {
            let c = |has_bit_operations: bool| Language::C { has_bit_operations };
            chart.language = one_of(
                line,
                &[
                    ("MATLAB", Language::Matlab),
                    ("C", c(false)),
                    ("C with bit operations", c(true)),
                ],
            )?;
        } else if line.keyword("period") {
            self.drawing.period = Some(period(line)?);
        } else if line.keyword("machine") {
            chart.is_moore = one_of(line, &[("classic", false), ("Moore", true)])?;
        } else if line.keyword("queue-length") {
            let place = line.here();
            self.queue_length = messages::queue_length(&line.remainder(), &place)?;
        } else if line.keyword("saturate") {
            chart.saturates = one_of(line, &switch)?;
        } else if line.keyword("execute-at-initialization") {
            chart.executes_at_initialization = one_of(line, &switch)?;
        } else if line.keyword("initialize-outputs") {
            chart.initializes_outputs = one_of(line, &switch)?;
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    fn id(&mut self, line: &mut Line) -> Result<String, Fault> {
        match line.id() {
            Some(id) if id.is_empty() || !self.ids.insert(id.clone()) => {
                Err(line.place.fault("`@` takes a number that no other element has"))
            }
            id => Ok(id.unwrap_or_default()),
        }
    }

    /// Gives back a line that is part of the node's label.
    fn member(&mut self, mut line: Line, node: NodeId) -> Result<Option<Line>, Fault> {
        let scopes = [
            ("input", Scope::Input),
            ("output", Scope::Output),
            ("local", Scope::Local),
            ("constant", Scope::Constant),
            ("parameter", Scope::Parameter),
            ("temporary", Scope::Temporary),
        ];
        let kinds = [
            ("state", NodeKind::State),
            ("parallel", NodeKind::State),
            ("box", NodeKind::Box),
            ("function", NodeKind::Function),
            ("matlab function", NodeKind::Script),
        ];
        let kind = self.drawing.chart.nodes[node].kind;
        let container = self.drawing.chart.nodes[node].container.unwrap_or(TOP);
        if let Some((_, scope)) = scopes.into_iter().find(|(word, _)| line.keyword(word)) {
            self.data(line, node, scope)?;
        } else if kind == NodeKind::Script {
            return Ok(Some(line));
        } else if let Some((word, kind)) = kinds.into_iter().find(|(word, _)| line.keyword(word)) {
            self.node(line, node, kind, word == "parallel")?;
        } else if let Some(word) =
            ["junction", "history"].into_iter().find(|word| line.keyword(word))
        {
            self.junction(line, node, word == "history")?;
        } else if line.keyword("default") {
            self.arrow(line, None, node)?;
        } else if kind != NodeKind::State || node == TOP {
            return Ok(Some(line));
        } else if line.keyword("inner") {
            self.arrow(line, Some(End::State(node)), node)?;
        } else if line.rest().starts_with("->") {
            self.arrow(line, Some(End::State(node)), container)?;
        } else {
            return Ok(Some(line));
        }
        Ok(None)
    }

    fn data(&mut self, mut line: Line, owner: NodeId, scope: Scope) -> Result<(), Fault> {
        let is_in_function = self.drawing.chart.nodes[owner].is_function();
        match scope {
            Scope::Input | Scope::Output if owner != TOP && !is_in_function => {
                return Err(line
                    .place
                    .fault("an input or an output belongs to the chart or to a function"));
            }
            Scope::Temporary if !is_in_function => {
                return Err(line.place.fault("a temporary belongs to a function"));
            }
            _ => {}
        }
        if line.rest().split_whitespace().nth(1).is_some() && line.keyword("event") {
            let place = line.here();
            let name = line.name()?;
            let triggers = [
                ("rising", Trigger::Rising),
                ("falling", Trigger::Falling),
                ("either", Trigger::Either),
                ("call", Trigger::Call),
            ];
            let trigger = match scope {
                Scope::Input | Scope::Output if line.symbol(":") => one_of(&mut line, &triggers)?,
                Scope::Input | Scope::Output => {
                    return Err(line.expected("`:` and `rising`, `falling`, `either` or `call`"));
                }
                Scope::Local => line.finish().map(|()| Trigger::Either)?,
                _ => return Err(line.place.fault("an event is `input`, `output` or `local`")),
            };
            self.drawing.declare_event(&name, place, owner, scope, trigger);
            return Ok(());
        }
        let second_word = line.rest().split_whitespace().nth(1);
        let is_message = second_word
            .is_some_and(|word| word != "from" && word.starts_with(char::is_alphabetic))
            && line.keyword("message");
        if is_message
            && (is_in_function || !matches!(scope, Scope::Input | Scope::Output | Scope::Local))
        {
            return Err(line
                .place
                .fault("a message is `input`, `output` or `local`, outside functions"));
        }
        let place = line.here();
        let (name, declaration) = declaration(&mut line)?;
        let is_argument = is_in_function && matches!(scope, Scope::Input | Scope::Output);
        if scope == Scope::Input && declaration.initial.is_some() {
            return Err(place.fault("an input has no initial value"));
        }
        self.drawing.declare(
            Data {
                queue_length: is_message.then_some(self.queue_length),
                ..Data::new(&name, place, owner, if is_argument { Scope::Temporary } else { scope })
            },
            declaration,
        );
        Ok(())
    }

    fn name_end(
        &mut self,
        container: NodeId,
        name: &str,
        end: End,
        line: &Line,
    ) -> Result<(), Fault> {
        match self.ends.insert((container, name.to_owned()), end) {
            _ if name == "end" => {
                Err(line.place.fault("`end` is the name of a junction that ends a flow"))
            }
            Some(_) => Err(line.place.fault(format!("there is already a `{name}` here"))),
            None => Ok(()),
        }
    }

    fn node(
        &mut self,
        mut line: Line,
        container: NodeId,
        kind: NodeKind,
        is_parallel: bool,
    ) -> Result<(), Fault> {
        let id = self.id(&mut line)?;
        let node = self.drawing.chart.nodes.len();
        let head = line.label(&[]);
        let is_function = matches!(kind, NodeKind::Function | NodeKind::Script);
        let name = if is_function {
            head.text.rsplit('=').next().unwrap_or_default().trim_start()
        } else {
            &head.text
        };
        let name = name
            .split(|character: char| !character.is_ascii_alphanumeric() && character != '_')
            .next()
            .unwrap_or_default();
        if name.is_empty() {
            return Err(line.expected("a name"));
        }
        self.name_end(container, name, End::State(node), &line)?;
        let chart = &mut self.drawing.chart;
        let parent = chart.unboxed(container);
        if kind == NodeKind::State {
            let has_siblings = chart.states().any(|other| {
                chart.nodes[other]
                    .container
                    .is_some_and(|container| chart.unboxed(container) == parent)
            });
            if std::mem::replace(&mut chart.nodes[parent].is_parallel, is_parallel) != is_parallel
                && has_siblings
            {
                return Err(line
                    .place
                    .fault("the states of one parent are all `state` or all `parallel`"));
            }
        }
        chart.nodes.push(Node::new(kind, name, id, head.clone(), Some(container)));
        if kind != NodeKind::Script {
            outline::aligned(&line.children)?;
        }
        let mut label: Vec<Line> = Vec::new();
        for child in std::mem::take(&mut line.children) {
            label.extend(self.member(child, node)?);
        }
        let is_arrow =
            |line: &&Line| line.rest().starts_with("->") || line.rest().starts_with("inner ->");
        match label.iter().flat_map(|line| &line.children).find(is_arrow) {
            Some(arrow) => return Err(arrow.place.fault("this line is indented too far")),
            None if !label.is_empty() && matches!(kind, NodeKind::Box | NodeKind::Function) => {
                return Err(label[0].expected(
                    "a declaration, `default ->` or `junction`; statements \
                        need a `matlab function`",
                ));
            }
            None => self.drawing.chart.nodes[node].label = line.label(&label),
        }
        Ok(())
    }

    fn add_junction(
        &mut self,
        name: &str,
        id: String,
        place: &Place,
        parent: NodeId,
        is_history: bool,
    ) -> End {
        let junctions = &mut self.drawing.chart.junctions;
        junctions.push(Junction {
            name: name.to_owned(),
            id,
            place: place.clone(),
            parent,
            is_history,
            outgoing: Vec::new(),
        });
        End::Junction(junctions.len() - 1)
    }

    fn junction(&mut self, mut line: Line, parent: NodeId, is_history: bool) -> Result<(), Fault> {
        let id = self.id(&mut line)?;
        let name =
            if is_history && line.rest().is_empty() { "history".to_owned() } else { line.name()? };
        let end = self.add_junction(&name, id, &line.place, parent, is_history);
        self.name_end(parent, &name, end, &line)?;
        line.end()?;
        outline::aligned(&line.children)?;
        line.children.into_iter().try_for_each(|child| self.arrow(child, Some(end), parent))
    }

    fn arrow(&mut self, mut line: Line, source: Option<End>, from: NodeId) -> Result<(), Fault> {
        if !line.symbol("->") {
            return Err(line.expected("`->`"));
        }
        let place = line.here();
        let path = line.dotted()?;
        let within = line.keyword("within").then(|| line.dotted()).transpose()?;
        let id = self.id(&mut line)?;
        self.arrows.push(Arrow {
            id,
            label: line.label(&line.children),
            source,
            from,
            target: (path, place),
            within,
        });
        Ok(())
    }

    /// From `from` outwards, or else wherever it is the only one.
    fn find(&self, from: NodeId, path: &[String], place: &Place) -> Result<End, Fault> {
        let chart = &self.drawing.chart;
        let below = |node: NodeId| {
            path.iter().try_fold(End::State(node), |end: End, name: &String| match end {
                End::State(node) => self.ends.get(&(node, name.clone())).copied(),
                End::Junction(_) => None,
            })
        };
        let nearest = chart.containers(from).find_map(below);
        let found = nearest
            .map_or_else(|| (0..chart.nodes.len()).filter_map(below).collect(), |end| vec![end]);
        match found[..] {
            [end] => Ok(end),
            [] => Err(place.fault(format!("there is no state or junction `{}`", path.join(".")))),
            [first, second, ..] => Err(place.fault(format!(
                "this may mean `{}` or `{}`",
                chart.end_name(first),
                chart.end_name(second)
            ))),
        }
    }

    fn connect(
        &mut self,
        Arrow { id, label, source, from, target: (path, place), within }: Arrow,
    ) -> Result<(), Fault> {
        let target = if path == ["end"] {
            self.add_junction("end", String::new(), &place, from, false)
        } else {
            self.find(from, &path, &place)?
        };
        let chart = &self.drawing.chart;
        // A line to a state that it starts in ends on the inside of that state's border.
        let to = match target {
            End::State(state) if chart.holds(state, from) => state,
            End::State(state) => chart.nodes[state].container.unwrap_or(TOP),
            End::Junction(junction) => chart.junctions[junction].parent,
        };
        let lowest =
            chart.containers(from).find(|&container| chart.holds(container, to)).unwrap_or(TOP);
        let container = match within {
            Some(path) if path == ["chart"] => TOP,
            Some(path) => match self.find(from, &path, &place)? {
                End::State(node) if chart.holds(node, lowest) => node,
                _ => {
                    return Err(
                        place.fault("`within` takes `chart`, or a state that holds both ends")
                    );
                }
            },
            None => lowest,
        };
        let is_inner = source == Some(End::State(from));
        if (source.is_none() || is_inner) && container != from {
            return Err(place.fault("a default or an inner transition ends inside its state"));
        }
        self.drawing.chart.transitions.push(Transition::new(id, label, container, source, target));
        Ok(())
    }

    /// Gives an id to what has none, in the order of the file.
    fn number(&mut self) {
        let Chart { nodes, junctions, transitions, .. } = &mut self.drawing.chart;
        let mut all: Vec<(Option<(u32, u32)>, &mut String)> = Vec::new();
        all.extend(nodes[1..].iter_mut().map(|node| (node.label.place.position, &mut node.id)));
        all.extend(
            transitions
                .iter_mut()
                .map(|transition| (transition.label.place.position, &mut transition.id)),
        );
        all.extend(
            junctions.iter_mut().map(|junction| (junction.place.position, &mut junction.id)),
        );
        all.sort_by_key(|(position, _)| *position);
        let free = (1u64..).map(|number| number.to_string()).filter(|id| !self.ids.contains(id));
        all.into_iter()
            .filter(|(_, id)| id.is_empty())
            .zip(free)
            .for_each(|((_, id), free)| *id = free);
    }
}
