pub fn translate(_: &crate::System) -> Result<String, crate::Fault> {
    Ok(String::new())
}
