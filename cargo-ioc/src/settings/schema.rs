//! The settings as a JSON Schema.
//!
//! It takes all that the application takes: a key in any of its spellings, a value as text or as a
//! placeholder. Nothing is required, since a value may come from elsewhere.

use serde_json::{Map, Value, json};

use super::shape::{Absence, Field, Shape};

const PLACEHOLDER: &str = r"\$\{";

pub(super) fn of_shape(shape: &Shape) -> Value {
    let text = |pattern: &str| json!({ "type": "string", "pattern": format!(r"{PLACEHOLDER}|^\s*({pattern})?\s*$") });
    let words =
        |words: &[&str]| text(&Vec::from_iter(words.iter().map(|word| spellings(word))).join("|"));
    let forms = match shape {
        Shape::Flag => vec![
            json!({ "type": "boolean" }),
            json!({ "enum": [0, 1] }),
            words(&["true", "false", "on", "off", "yes", "no", "0", "1"]),
        ],
        Shape::Integer(least, most) => {
            let (least, most) = (
                i64::try_from(*least).unwrap_or(i64::MIN),
                u64::try_from(*most).unwrap_or(u64::MAX),
            );
            vec![
                json!({ "type": "integer", "minimum": least, "maximum": most }),
                text("[-+]?([0-9 ]+|(0[xX]|#)[0-9a-fA-F]+)"),
            ]
        }
        Shape::Number => {
            vec![json!({ "type": "number" }), text("[-+]?([0-9 .eE+-]+|[iI]nf(inity)?|NaN)")]
        }
        Shape::Duration => vec![
            json!({ "type": "number", "minimum": 0 }),
            text(r"\+?[0-9.]+ ?([nuµmNUM]?[sS]|[mhdMHD])?|[pP][0-9.dDtThHmMsS]+"),
        ],
        Shape::Text => return json!({ "type": ["string", "number", "boolean", "null"] }),
        Shape::Choice(names) => {
            vec![json!({ "enum": names }), words(&Vec::from_iter(names.iter().map(String::as_str)))]
        }
        Shape::List(item) => vec![
            json!({ "type": "array", "items": of_shape(item) }),
            of_shape(&Shape::Text),
            json!({ "type": "object", "propertyNames": { "pattern": "^[0-9]+$" } }),
        ],
        Shape::Map(entry) => vec![
            json!({ "type": "object", "additionalProperties": of_shape(entry), "patternProperties": { r"\.": true } }),
            json!({ "type": "string" }),
        ],
        Shape::Table { fields, is_open } => return of_table(fields, *is_open),
        Shape::Unknown => return json!({}),
    };
    json!({ "anyOf": Vec::from_iter(forms.into_iter().chain([json!({ "type": "null" })])) })
}

fn of_table(fields: &[Field], is_open: bool) -> Value {
    // A key with a dot or an index is a path, which a schema cannot follow.
    let (mut named, mut spelt) = (Map::new(), Map::from_iter([(r"[.\[]".to_owned(), json!(true))]));
    for field in fields {
        let mut schema = of_shape(&field.shape);
        for name in [&field.name].into_iter().chain(&field.aliases) {
            spelt.insert(format!("^{}$", spellings(name)), schema.clone());
        }
        if !field.doc.is_empty() {
            schema["description"] = json!(field.doc);
        }
        if let Absence::Value(text) = &field.absence {
            let typed = serde_json::from_str(text).ok().filter(|it: &Value| {
                (it.is_number() || it.is_boolean()) && !matches!(field.shape, Shape::Text)
            });
            schema["default"] = typed.unwrap_or_else(|| json!(text));
        }
        named.insert(field.name.clone(), schema);
    }
    json!({ "type": ["object", "null"], "properties": named, "patternProperties": spelt, "additionalProperties": is_open })
}

/// A pattern for a name in any case, with or without dashes and underscores.
fn spellings(name: &str) -> String {
    let letter = |c: char| match c {
        _ if c.is_ascii_alphabetic() => {
            format!("[{}{}]", c.to_ascii_lowercase(), c.to_ascii_uppercase())
        }
        _ if r"\^$.|?*+()[]{}".contains(c) => format!(r"\{c}"),
        _ => c.to_string(),
    };
    Vec::from_iter(name.chars().filter(|c| !"-_".contains(*c)).map(letter)).join("[-_]?")
}
