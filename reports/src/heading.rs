/// What a page says of the report that it is a part of.
#[derive(Clone, Copy, Default)]
pub struct Heading<'a> {
    pub tool: &'a str,
    pub assumptions: &'a [String],
    pub read: &'a [gca_evidence::FileRead],
    /// Of a model.
    pub name: &'a str,
    pub file: &'a str,
}
