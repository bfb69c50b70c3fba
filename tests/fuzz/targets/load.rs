use ioc_core::prelude::*;

/// Loads a configuration file, and reads all of it in both ways.
pub fn load(extension: &str, bytes: &[u8]) {
    let file = tempfile::Builder::new().suffix(extension).tempfile().unwrap();
    std::fs::write(&file, bytes).unwrap();
    if let Ok(context) =
        ApplicationContext::builder().env_vars([("A_B", "1")]).config_file(&file).build()
    {
        _ = context.environment().get::<std::collections::BTreeMap<String, String>>("");
        _ = context.environment().bind::<serde_json::Value>("");
    }
}
