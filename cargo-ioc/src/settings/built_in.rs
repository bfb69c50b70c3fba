//! The settings that ioc-core itself reads.

use super::shape::{Absence, Field, Shape};
use crate::report::Plan;

/// Those that mean something to this plan. Each field's name is its whole key.
pub(super) fn settings(plan: &Plan) -> Vec<Field> {
    let (runs, serves) = (
        !plan.entries.is_empty(),
        plan.entries.iter().any(|entry| entry.kind == "route" || entry.kind == "health check"),
    );
    let list = || Shape::List(Box::new(Shape::Text));
    let all = [
        (true, "ioc.profiles.active", "Vec<String>", list(), "", "The active profiles."),
        (
            true,
            "ioc.config.import",
            "Vec<String>",
            list(),
            "",
            "Files, folders and trees that override this file.",
        ),
        (
            runs,
            "ioc.shutdown.timeout",
            "Duration",
            Shape::Duration,
            "10s",
            "How long each drain, task and hook may hold up a stop.",
        ),
        (
            serves,
            "ioc.health.path",
            "String",
            Shape::Text,
            "",
            "Where `live` and `ready` are served.",
        ),
        (
            serves,
            "ioc.health.timeout",
            "Duration",
            Shape::Duration,
            "2s",
            "How long the health checks have.",
        ),
        (serves, "server.address", "String", Shape::Text, "127.0.0.1", "The address to listen on."),
        (
            serves,
            "server.port",
            "u16",
            Shape::Integer(0, 65_535),
            "8080",
            "The port to listen on. 0 picks a free one.",
        ),
        (
            serves,
            "server.header-timeout",
            "Duration",
            Shape::Duration,
            "20s",
            "How long a connection has to send the head of a request.",
        ),
    ];
    let field = |(_, key, ty, shape, default, doc): (bool, &str, &str, Shape, &str, &str)| {
        let absence =
            if default.is_empty() { Absence::Optional } else { Absence::Value(default.to_owned()) };
        Field { doc: doc.to_owned(), ..Field::new(key, ty, shape, absence) }
    };
    all.into_iter().filter(|(applies, ..)| *applies).map(field).collect()
}
