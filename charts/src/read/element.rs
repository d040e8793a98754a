//! The tree that both of Simulink's file formats describe.

#[derive(Default, Clone)]
pub struct Element {
    pub tag: String,
    pub properties: Vec<(String, String)>,
    pub children: Vec<Element>,
}

/// Far deeper than any model.
pub const DEEPEST: usize = 500;

impl Element {
    pub fn named(tag: &str) -> Self {
        Element { tag: tag.to_owned(), ..Element::default() }
    }

    pub fn all<'a>(&'a self, tag: &'a str) -> impl Iterator<Item = &'a Element> {
        self.children.iter().filter(move |child| child.tag == tag)
    }

    pub fn child(&self, tag: &str) -> Option<&Element> {
        self.children.iter().find(|child| child.tag == tag)
    }

    /// A property, such as `props/array/size`. An empty one counts as absent.
    pub fn get(&self, path: &str) -> Option<&str> {
        match path.split_once('/') {
            Some((tag, rest)) => self.child(tag)?.get(rest),
            None => self
                .properties
                .iter()
                .find(|(key, value)| key == path && !value.is_empty())
                .map(|(_, value)| value.as_str()),
        }
    }

    pub fn is_set(&self, path: &str) -> bool {
        matches!(self.get(path), Some("1" | "on" | "true"))
    }

    pub fn numbers(&self, path: &str) -> Vec<f64> {
        self.get(path)
            .unwrap_or_default()
            .split(['[', ']', ' ', ','])
            .filter_map(|number| number.parse().ok())
            .collect()
    }

    /// A copy with only some of its children.
    pub fn with_only(&self, is_kept: impl Fn(&Element) -> bool) -> Element {
        Element {
            tag: self.tag.clone(),
            properties: self.properties.clone(),
            children: self.children.iter().filter(|child| is_kept(child)).cloned().collect(),
        }
    }

    /// Itself and all below it, parents first.
    pub fn descendants(&self) -> Vec<&Element> {
        std::iter::once(self).chain(self.children.iter().flat_map(Element::descendants)).collect()
    }
}
