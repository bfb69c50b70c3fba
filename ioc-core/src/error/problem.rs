use std::fmt::{self, Display};

use super::{ErrorKind, Location, Place};
use crate::support::Text;

/// Any error of the application's own, as constructors and hooks return it.
pub type BoxError = Box<dyn std::error::Error + Send + Sync>;

/// One entry of an [`Error`](crate::Error)'s report, or one [warning](crate::BeanGraph::warnings).
pub struct Problem(Box<Details>);

struct Details {
    kind: ErrorKind,
    summary: String,
    bean: Option<String>,
    place: Option<Place>,
    facts: Vec<String>,
    hints: Vec<String>,
    source: Option<BoxError>,
    /// The setting whose mere absence it is.
    absent: Option<Text>,
}

impl Problem {
    /// What sort of problem this is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The bean that has the problem. For a missing dependency, the first bean that needs it.
    pub fn bean_name(&self) -> Option<&str> {
        self.0.bean.as_deref()
    }

    /// The line to look at first.
    pub fn location(&self) -> Option<Location<'_>> {
        self.0.place.as_ref().map(Place::location)
    }

    /// A problem of one's own, for an integration that reports as the container does.
    #[cold]
    pub fn new(kind: ErrorKind, summary: impl Display) -> Self {
        Self(Box::new(Details {
            kind,
            summary: summary.to_string(),
            bean: None,
            place: None,
            facts: Vec::new(),
            hints: Vec::new(),
            source: None,
            absent: None,
        }))
    }

    pub(crate) fn invalid(summary: impl Display) -> Self {
        Self::new(ErrorKind::InvalidDefinition, summary)
    }

    pub(crate) fn no_effect(summary: impl Display) -> Self {
        Self::new(ErrorKind::NoEffect, summary)
    }

    pub(crate) fn without_source(&self) -> Self {
        let Details { kind, summary, bean, place, facts, hints, source: _, absent: _ } = &*self.0;
        Self(Box::new(Details {
            kind: *kind,
            summary: summary.clone(),
            bean: bean.clone(),
            place: place.clone(),
            facts: facts.clone(),
            hints: hints.clone(),
            source: None,
            absent: None,
        }))
    }

    pub(crate) fn made_a_fault(self) -> Self {
        self.note("`strict(true)` makes this warning a fault")
    }

    pub(crate) fn with_kind(mut self, kind: ErrorKind) -> Self {
        self.0.kind = kind;
        self
    }

    /// Sets the bean and the location without printing them. The first of each stays.
    pub(crate) fn about(mut self, bean: Option<&str>, location: Option<Location<'_>>) -> Self {
        self.0.bean = self.0.bean.or_else(|| bean.map(str::to_owned));
        self.0.place = self.0.place.or_else(|| location.map(Place::of));
        self
    }

    /// Says where the problem is.
    pub(crate) fn at(self, location: Location<'_>) -> Self {
        self.about(None, Some(location)).fact(format_args!("at {location}"))
    }

    /// Says which bean has the problem, and where.
    pub(crate) fn in_bean(self, bean: &str, location: Option<Location<'_>>) -> Self {
        let at = super::wording::at(location);
        self.about(Some(bean), location).fact(format_args!("in bean `{bean}`{at}"))
    }

    pub(crate) fn fact(mut self, line: impl Display) -> Self {
        self.0.facts.push(line.to_string());
        self
    }

    pub(crate) fn facts(self, lines: impl IntoIterator<Item: Display>) -> Self {
        lines.into_iter().fold(self, Self::fact)
    }

    pub(crate) fn note(mut self, note: impl Display) -> Self {
        self.0.hints.push(format!("note: {note}"));
        self
    }

    /// Adds a line that says how to mend it.
    #[must_use]
    pub fn help(mut self, help: impl Display) -> Self {
        self.0.hints.push(format!("help: {help}"));
        self
    }

    /// Suggests the known name nearest to `wanted`, if any is near.
    pub(crate) fn suggest(self, wanted: &str, known: impl IntoIterator<Item: AsRef<str>>) -> Self {
        match super::wording::nearest(wanted, known) {
            Some(near) => self.help(format_args!("did you mean `{}`?", near.as_ref())),
            None => self,
        }
    }

    /// Says that nothing is wrong but that a setting has no value, which another machine may give it.
    pub(crate) fn for_lack_of(mut self, key: Option<&str>) -> Self {
        self.0.absent = key.map(Text::new);
        self
    }

    pub(crate) fn lacking(&self) -> Option<&str> {
        self.0.absent.as_deref()
    }

    /// Its first line, its facts, and its notes and helps.
    pub(crate) fn parts(&self) -> (&str, &[String], &[String]) {
        (&self.0.summary, &self.0.facts, &self.0.hints)
    }

    pub(crate) fn has_hints(&self) -> bool {
        !self.0.hints.is_empty()
    }

    pub(crate) fn caused_by(mut self, source: BoxError) -> Self {
        self.0.source = Some(source);
        self
    }

    pub(super) fn write(&self, f: &mut fmt::Formatter<'_>, indent: usize) -> fmt::Result {
        let parts = [&self.0.summary].into_iter().chain(&self.0.facts).chain(&self.0.hints);
        for (index, line) in parts.flat_map(|part| part.lines()).enumerate() {
            if index > 0 {
                write!(f, "\n{:indent$}", "")?;
            }
            f.write_str(line)?;
        }
        Ok(())
    }
}

impl Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(f, 3)
    }
}

impl fmt::Debug for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}

impl std::error::Error for Problem {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.0.source.as_deref().map(|source| source as _)
    }
}
