//! The arguments of mappings and schedules.

use syn::{Error, Result};

use super::annotation::{Annotation, Argument, Kind};
use super::arguments::Arguments;

pub(super) fn prefix(it: &mut Annotation, arguments: &mut Arguments<'_>) -> Result<()> {
    path(it, arguments, "prefix")
}

pub(super) fn mapping(it: &mut Annotation, arguments: &mut Arguments<'_>) -> Result<()> {
    it.kind = Kind::Entry(Vec::new());
    if arguments.input.is_empty() { Ok(()) } else { path(it, arguments, "path") }
}

fn path(it: &mut Annotation, arguments: &Arguments<'_>, key: &str) -> Result<()> {
    let path = arguments.one(Arguments::text)?;
    it.show("value", vec![Argument::Text(path.value())]);
    it.kind = Kind::Entry(vec![(key.to_owned(), path)]);
    Ok(())
}

pub(super) fn scheduled(it: &mut Annotation, arguments: &mut Arguments<'_>) -> Result<()> {
    let mut given = Vec::new();
    arguments.each(|arguments| {
        let key = arguments.key(&["fixed_delay", "fixed_rate", "initial_delay", "cron", "zone"])?;
        arguments.once(&key.to_string(), key.span())?;
        arguments.assigned(&key, Arguments::name).map(|text| given.push((key, text)))
    })?;
    let keys = || given.iter().map(|(key, _)| key);
    let mut rhythms = keys().filter(|key| *key != "zone" && *key != "initial_delay");
    let rhythm =
        rhythms.next().ok_or_else(|| arguments.error(it.span, "it does not say when to run"))?;
    let stray = if rhythm == "cron" { "initial_delay" } else { "zone" };
    if let Some(key) = rhythms.next().or_else(|| keys().find(|key| *key == stray)) {
        return Err(Error::new(
            key.span(),
            format_args!("`{key}` cannot go with `{rhythm}`; remove one"),
        ));
    }
    if rhythm == "cron" && !cfg!(feature = "cron") {
        return Err(Error::new(rhythm.span(), "this needs the feature `cron` of ioc-core"));
    }
    given
        .iter()
        .for_each(|(key, text)| it.show(&key.to_string(), vec![Argument::Text(text.value())]));
    it.kind = Kind::Entry(given.into_iter().map(|(key, text)| (key.to_string(), text)).collect());
    Ok(())
}
