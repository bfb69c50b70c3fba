//! Bean files, from reading to starting.
#![no_main]

use std::collections::BTreeMap;
use std::sync::Arc;

use ioc_core::prelude::*;

#[injectable(class = "T")]
struct Target {
    #[value(default)]
    _n: u8,
    #[value(default)]
    _l: Vec<String>,
    #[value(default)]
    _o: Option<Arc<Target>>,
    #[value(default)]
    _v: Vec<Arc<Target>>,
    #[value(default)]
    _m: BTreeMap<String, Arc<Target>>,
}

#[injectable]
impl Target {
    #[callable]
    fn f(self: Arc<Self>) -> Arc<Self> {
        self
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // Imports stay inside the folder that is made for this input.
    let text = String::from_utf8_lossy(bytes).replace('\0', "");
    if ["file", "..", "&#", "ENTITY", "${"].iter().any(|way_out| text.contains(way_out))
        && ["resource", "location"].iter().any(|name| text.contains(name))
    {
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.xml"), bytes).unwrap();
    let builder = || {
        ApplicationContext::builder().env_vars([("A", "1")]).xml_file(folder.path().join("a.xml"))
    };
    if let Ok(graph) = builder().validate() {
        serde_json::from_str::<serde_json::Value>(&graph.to_json()).unwrap();
        let context = builder().build().unwrap();
        context.bean_names().for_each(|name| _ = context.get_named::<Target>(name));
    }
});
