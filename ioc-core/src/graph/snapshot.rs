//! Copies out of a plan all that the graph shows.

use super::{Absentee, BeanGraph, Entry, Link, Methods, Node, Point, Timing, Wrapper};
use crate::definition::BeanOrigin;
use crate::metadata::{AnnotationAttributes, AttributeValue};
use crate::plan::{
    BeanId, Edge, EdgeKind, Index, Kind, Layer, LayerOrigin, Plan, PlannedBean, Recipe, Rule, hints,
};
use crate::registry::{Need, View};
use crate::scan::LeftOut;
use crate::support::{Arrange, Map, PushAll, ToVec, looks_secret};

impl BeanGraph {
    pub(crate) fn new(plan: &Plan, timings: &Map<BeanId, Timing>) -> Self {
        let beans = plan.beans().to_vec();
        let shown = || {
            beans.iter().filter(|(_, bean)| {
                !matches!(bean.kind, Kind::Environment | Kind::Layer) && !bean.is_retired
            })
        };
        let mut numbers: Map<BeanId, usize> = shown().map(|(id, _)| *id).zip(0..).collect();
        // Those who get a layer are shown to get the bean inside it, since that is what they ask for.
        let layers = beans
            .iter()
            .filter(|(_, bean)| !bean.is_retired)
            .filter_map(|(id, bean)| Some((*id, *bean, bean.layer()?)))
            .to_vec();
        for (id, _, layer) in &layers {
            numbers.extend(numbers.get(&layer.subject).map(|&number| (*id, number)));
        }

        let mut graph = Self {
            nodes: Vec::new(),
            by_name: Map::default(),
            left_out: plan.left_out().iter().map(absentee).to_vec(),
            warnings: plan.warnings.clone(),
        };
        for &(id, bean) in shown() {
            let mut node = node(plan, bean, &numbers);
            node.timing = timings.get(&id).copied();
            while graph.by_name.contains_key(&node.name) {
                node.name.push_str(" (replacement)");
            }
            graph.by_name.insert(node.name.clone(), graph.nodes.len());
            graph.nodes.push(node);
        }

        for (id, bean, layer) in layers.into_iter().rev() {
            let Some(&subject) = numbers.get(&id) else { continue };
            graph.nodes[subject].wrappers.push_all(wrappers(plan, bean, layer));
            if let Some(&decorator) = layer.decorator().and_then(|id| numbers.get(&id)) {
                graph.nodes[decorator]
                    .add_instance(points(bean, &numbers), timings.get(&id).copied());
            }
        }
        graph.warnings.extend(plan.late_warnings.iter().flat_map(|late| late.so_far()));
        let mut aliases = plan
            .aliases()
            .into_iter()
            .filter_map(|(alias, id)| Some((alias, *numbers.get(&id)?)))
            .to_vec();
        aliases.arrange();
        for (alias, index) in aliases {
            graph.nodes[index].aliases.push(alias.to_owned());
            graph.by_name.entry(alias.to_owned()).or_insert(index);
        }
        for index in 0..graph.nodes.len() {
            for link in graph.nodes[index].distinct_links().to_vec() {
                graph.nodes[link.target].dependents.push(index);
            }
        }
        let retired = beans.iter().filter(|(_, bean)| bean.is_retired && bean.is_displaced);
        graph.left_out.push_all(retired.map(|(_, bean)| replaced(plan, bean)));
        let outside = beans.iter().filter(|(_, bean)| {
            bean.is_outside
                && !bean.is_displaced
                && matches!(bean.kind, Kind::Defined | Kind::Product { .. } | Kind::Decorator)
        });
        graph.left_out.push_all(outside.map(|(_, bean)| unused(bean, hints::OUTSIDE.to_owned())));
        graph
    }
}

fn node(plan: &Plan, bean: &PlannedBean, numbers: &Map<BeanId, usize>) -> Node {
    let definition = &bean.definition;
    let flags = [
        ("abstract", matches!(bean.recipe, Recipe::Abstract)),
        ("lazy", definition.is_lazy() && bean.kind != Kind::Inner),
        ("primary", definition.is_primary()),
        ("fallback", definition.is_fallback()),
        ("decorator", bean.kind == Kind::Decorator),
        ("async", bean.is_async()),
        ("displaced", bean.is_displaced),
    ];
    let annotations: Vec<_> = match definition.factory_method_metadata() {
        Some(method) => method.annotations().to_vec(),
        None => {
            definition.metadata().into_iter().flat_map(|metadata| metadata.annotations()).to_vec()
        }
    };
    Node {
        name: bean.name.to_string(),
        aliases: Vec::new(),
        type_name: (bean.ty().map(|ty| ty.name()).or(definition.type_name()))
            .map(|name| if bean.kind == Kind::Function { "fn" } else { name }.to_owned()),
        // A trait's twin would only repeat it.
        provides: bean
            .views()
            .iter()
            .filter(|view| !is_twin(bean, view))
            .map(|view| view.ty.to_string())
            .to_vec(),
        scope: if bean.ty().is_some() {
            plan.scopes.name_of(bean.lifetime)
        } else {
            definition.scope()
        }
        .to_owned(),
        flags: flags.into_iter().filter_map(|(flag, is_set)| is_set.then_some(flag)).to_vec(),
        origin: origin(bean),
        location: definition.location().map(|location| location.to_string()),
        description: definition.description().map(str::to_owned),
        annotations: annotations.into_iter().map(annotation).to_vec(),
        points: if bean.kind == Kind::Decorator { Vec::new() } else { points(bean, numbers) },
        wrappers: Vec::new(),
        entry_points: (bean.entries().iter().map(|entry| entry.point))
            .map(|it| Entry {
                kind: it.kind,
                label: it.label,
                function: it.name,
                location: it.location.to_string(),
            })
            .to_vec(),
        dependents: Vec::new(),
        timing: None,
    }
}

fn wrappers(plan: &Plan, bean: &PlannedBean, layer: &Layer) -> Vec<Wrapper> {
    let ty = plan.bean(layer.inner.bean).type_of(layer.inner.view);
    let of_trait = ty
        .map(|ty| ty.to_string().replace(" + Send", "").replace(" + Sync", ""))
        .unwrap_or_default();
    let wrapper = |kind, name: &str, methods| Wrapper {
        kind,
        name: name.to_owned(),
        of_trait: of_trait.clone(),
        methods,
    };
    match &layer.origin {
        LayerOrigin::Decorator(_) => vec![wrapper("decorator", &bean.name, Methods::All)],
        LayerOrigin::Woven(applied) => {
            let methods = |known: Option<_>| known.map_or(Methods::NotKnownYet, Methods::These);
            applied().into_iter().map(|it| wrapper(it.kind, &it.by, methods(it.methods))).to_vec()
        }
    }
}

fn is_twin(bean: &PlannedBean, view: &View) -> bool {
    bean.types().any(|other| other.id == view.twin && other.name().len() < view.ty.name().len())
}

/// A condition on a secret spells that secret out.
fn annotation(annotation: &AnnotationAttributes) -> String {
    let key = annotation.get("value").and_then(AttributeValue::as_str);
    match key.filter(|key| annotation.name() == "conditional_on_property" && looks_secret(key)) {
        Some(key) => format!("{}({key:?}, ..)", annotation.name()),
        None => annotation.to_string(),
    }
}

fn points(bean: &PlannedBean, numbers: &Map<BeanId, usize>) -> Vec<Point> {
    let link = |edge: &Edge| {
        Some(Link {
            target: *numbers.get(&edge.target.bean)?,
            rule: rule(edge.rule),
            is_deferred: edge.kind == EdgeKind::Deferred,
        })
    };
    let (ordering, mut rest) =
        bean.edges.split_at(bean.edges.partition_point(|edge| edge.kind == EdgeKind::DependsOn));
    let mut points = Vec::new();
    if !ordering.is_empty() {
        points.push(Point {
            label: "`depends_on`".to_owned(),
            links: ordering.iter().filter_map(link).to_vec(),
            otherwise: "the environment",
        });
    }
    for site in bean.sites() {
        let edges;
        (edges, rest) = rest.split_at(rest.partition_point(|edge| edge.point == site.number));
        let otherwise = match site.point.need {
            Need::Beans(..) if edges.is_empty() => "no bean",
            Need::Beans(..) => "the environment",
            Need::Value(..) if bean.value(site.number).is_none() => "its default",
            Need::Value(..) => "a value",
            Need::Name => "the bean's name",
            Need::Handle => "a handle on the context",
            Need::Binding(_) => "the properties below it",
        };
        points.push(Point {
            label: site.to_string(),
            links: edges.iter().filter_map(link).to_vec(),
            otherwise,
        });
    }
    for (site, target, by) in bean.entries().iter().flat_map(|entry| &entry.targets) {
        let link = numbers.get(&target.bean).map(|&target| Link {
            target,
            rule: rule(*by),
            is_deferred: true,
        });
        let point = Point {
            label: site.to_string(),
            links: Vec::from_iter(link),
            otherwise: "the environment",
        };
        // A function may have several mappings.
        points.push_all(points.iter().all(|other| other.label != point.label).then_some(point));
    }
    points
}

fn rule(rule: Rule) -> &'static str {
    match rule {
        Rule::OnlyCandidate => "the only candidate",
        Rule::Qualifier => "it matches the qualifier",
        Rule::Primary => "it is the primary candidate",
        Rule::NotFallback => "the only candidate that is no fallback",
        Rule::NameMatch => "its name matches",
        Rule::EveryCandidate => "every candidate is taken",
        Rule::Reference => "the definition refers to it",
        Rule::InnerBean => "an inner bean",
        Rule::Replacement => "it replaces every other candidate",
        Rule::FactoryBean => "its factory bean",
        Rule::DependsOn => "it must exist first",
        Rule::Wrapped => "it is wrapped",
        Rule::Woven => "it applies to a method",
    }
}

fn origin(bean: &PlannedBean) -> &'static str {
    match (bean.kind, bean.definition.origin()) {
        (Kind::Product { .. }, _) => "factory_bean",
        (Kind::Inner, _) => "inner",
        (Kind::Replacement, _) => "replacement",
        (Kind::Function, _) => "function",
        (Kind::ScopeValue, _) => "scope_value",
        (_, BeanOrigin::Scanned) => "scanned",
        (_, BeanOrigin::Registered) => "registered",
        (_, BeanOrigin::BeanMethod) => "bean_method",
        (_, BeanOrigin::Imported) => "imported",
        (_, BeanOrigin::Programmatic) => "programmatic",
        (_, BeanOrigin::Xml) => "xml",
    }
}

fn absentee(LeftOut { declared, reason }: &LeftOut) -> Absentee {
    Absentee {
        name: declared.name().to_owned(),
        type_name: declared
            .factory()
            .map_or(declared.component.ty(), |factory| &factory.product)
            .name()
            .to_owned(),
        location: Some(declared.location().to_string()),
        reason: reason.clone(),
    }
}

fn replaced(plan: &Plan, bean: &PlannedBean) -> Absentee {
    let own_types =
        bean.definition.product().into_iter().chain(bean.views().iter().map(|view| view.ty));
    let replacement = own_types
        .filter_map(|ty| plan.candidates(ty.id).first().map(|slot| plan.bean(slot.bean)))
        .find(|other| other.kind == Kind::Replacement);
    let replacement = replacement.map_or_else(|| "another bean".to_owned(), hints::located);
    unused(bean, format!("`replace` puts {replacement} in its place"))
}

fn unused(bean: &PlannedBean, reason: String) -> Absentee {
    Absentee {
        name: bean.name.to_string(),
        type_name: bean.definition.type_name().unwrap_or_default().to_owned(),
        location: bean.definition.location().map(|location| location.to_string()),
        reason,
    }
}
