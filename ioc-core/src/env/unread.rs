//! Finds the keys below a bound prefix that nothing reads.

use super::bound::Bound;
use super::found::{Found, FoundId};
use super::layer::{Form, Usage};
use super::limits::MAX_SEARCH_STEPS;
use super::resolver::mention;
use super::stack::Stack;
use crate::error::{Problem, wording};
use crate::support::{Map, PushAll, Set, same_relaxed};

/// `slips_only` keeps to the keys that are near a field's name.
pub(super) fn warnings(stack: &Stack, bindings: Vec<Bound>, slips_only: bool) -> Vec<Problem> {
    // A key that another names is not unread, even if that other one is overridden.
    let (root, mut steps) = (stack.root(), 0);
    for root in root.finds().iter().filter(|root| !root.layer.is_literal()) {
        let texts = root.layer.valued().map(|id| Found { id, ..*root }.text());
        for text in texts.filter(|text| text.contains("${")) {
            steps += stack.steps_to(text);
            if steps > MAX_SEARCH_STEPS {
                let summary = format!(
                    "placeholders take more than {MAX_SEARCH_STEPS} steps through the sources, which is the limit"
                );
                return vec![
                    Problem::no_effect(summary)
                        .note("so keys that nothing reads were not looked for"),
                ];
            }
            mention(stack, text);
        }
    }
    let mut search = Search {
        fields: Map::default(),
        seen: Set::default(),
        slips_only,
        is_partial: false,
        warnings: Vec::new(),
    };
    let mut prefixes = Vec::new();
    for Bound { prefix, fields, warnings, is_partial } in bindings {
        search.is_partial |= is_partial;
        fields
            .into_iter()
            .for_each(|(table, names)| search.fields.entry(table).or_default().extend(names));
        if !prefixes.contains(&prefix) {
            search.warnings.push_all(warnings);
            prefixes.push(prefix);
        }
    }
    for prefix in prefixes {
        let cursor = stack.at(&prefix);
        let is_written =
            |found: &&Found<'_>| !found.layer.is_variables() && !found.layer.is_literal();
        cursor.finds().iter().filter(is_written).for_each(|table| search.below(*table));
    }
    search.warnings
}

struct Search {
    fields: Map<FoundId, Vec<&'static str>>,
    seen: Set<FoundId>,
    slips_only: bool,
    /// Then only a key that is no field of its struct is certain.
    is_partial: bool,
    warnings: Vec<Problem>,
}

impl Search {
    fn below(&mut self, table: Found<'_>) {
        if table.entry().is_marked(Usage::Whole) || !self.seen.insert(table.identity()) {
            return;
        }
        for child in table.children() {
            // Of a table that is unread as a whole, its own name is what is wrong.
            let is_untouched = child.subtree().all(|found| !found.entry().is_marked(Usage::Value));
            let is_field =
                self.fields_of(table).any(|field| same_relaxed(field, &child.entry().word));
            if is_untouched && !is_field && self.fields.contains_key(&table.identity()) {
                if child.subtree().any(says_something) && self.seen.insert(child.identity()) {
                    self.warn(table, child);
                }
                continue;
            }
            if !self.is_partial
                && says_something(child)
                && !child.entry().is_marked(Usage::Value)
                && !self.seen.contains(&child.identity())
            {
                self.warn(table, child);
            }
            self.below(child);
        }
    }

    fn fields_of(&self, table: Found<'_>) -> impl Iterator<Item = &'static str> {
        self.fields.get(&table.identity()).into_iter().flatten().copied()
    }

    fn warn(&mut self, table: Found<'_>, unread: Found<'_>) {
        if self.warnings.len() >= wording::MOST_HINTED {
            return;
        }
        let word = &unread.entry().word;
        let spelt_alike = |field: &str| {
            if word.contains('_') { field.to_owned() } else { field.replace('_', "-") }
        };
        let near = wording::nearest(word, self.fields_of(table).map(spelt_alike));
        let warning = Problem::no_effect(format_args!("nothing reads `{}`", unread.key()))
            .about(None, unread.first_value().location())
            .fact(format_args!("it is set by {}", unread.source()));
        self.warnings.push(match near {
            Some(near) => warning.help(format_args!("did you mean `{}`?", table.key().child(near))),
            None if self.slips_only || self.is_partial => return,
            None if self.fields_of(table).next().is_none() => {
                warning.help("correct its name, or remove it")
            }
            None => warning.note(format_args!(
                "the keys here are: {}",
                wording::list(self.fields_of(table).map(spelt_alike))
            )),
        });
    }
}

fn says_something(found: Found<'_>) -> bool {
    !matches!(found.form(), None | Some(Form::Null | Form::Blank))
}
