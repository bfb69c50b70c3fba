//! Finds the form in which a type takes a plain value.

use super::rig::{Part, Rig};
use super::wanted::Wanted;
use super::wants::Wants;
use crate::env::bind::fault::{Complaint, Fault, Result};
use crate::env::bind::node::{Node, Shape};
use crate::env::bind::offer::Offer;
use crate::env::layer::Form;
use crate::env::value::ValueShape;
use crate::error::Problem;

/// The first form that is accepted; or else the value as it is written, and what is wrong with it.
///
/// `prefers_written` tries the value unconverted first.
pub(super) fn plain<'e>(
    node: &Node<'e>,
    wants: &Wants,
    prefers_written: bool,
    rig: &mut Rig<'_, 'e>,
) -> Result<(Part<'e>, Option<Problem>)> {
    let value = node.value(ValueShape::Text)?;
    let text = value.text().map_err(|cause| node.unconvertible(None, cause))?;
    let form = if let Shape::Value(form) = node.shape() { form } else { Form::Loose };
    let written = Offer::of_text(&text, form);

    let is_none = value.is_absent() || (form == Form::Loose && text.trim().is_empty());
    let mut offers = Vec::from_iter(is_none.then_some(Offer::Nothing));
    // `0.50` is no text to a type that has a place for a float.
    let wants_a_float = form == Form::Loose
        && text.contains('.')
        && wants.0.iter().any(|wanted| matches!(wanted, Wanted::Float));
    offers.extend(
        text.parse()
            .ok()
            .filter(|number: &f64| wants_a_float && number.is_finite())
            .map(Offer::Float),
    );
    offers.extend((prefers_written || wants.is_open()).then(|| written.clone()));
    let mut misfit = None;
    for converted in wants.0.iter().filter_map(|wanted| wanted.convert(&value)) {
        match converted {
            Ok(offer) => offers.push(offer),
            Err(fault) => misfit = misfit.or(Some(fault)),
        }
    }
    if wants.is_open() {
        offers.extend([Offer::text(&text)].into_iter().chain(Offer::typed(text.trim())));
    }
    // A field may fall back on a default of its own. Text for a list or a map is split instead.
    let is_for_splitting = matches!(wants.0[..], [Wanted::List | Wanted::Map]);
    offers.extend((!is_for_splitting).then(|| written.clone()));

    let mut reason = None;
    for offer in offers {
        let Some(fault) = rig.refusal(&offer) else { return Ok((Part::accepted(offer), None)) };
        // That a value is of a wrong kind says least about what is wrong with it.
        if matches!(reason, None | Some(Fault::Complaint(Complaint::Unexpected(_)))) {
            reason = Some(fault);
        }
    }
    let problem = match (misfit, reason) {
        _ if is_for_splitting => None,
        (Some((wanted, cause)), _) if wants.0.len() == 1 => {
            Some(node.unconvertible(Some(wanted), cause))
        }
        (_, Some(Fault::Complaint(complaint))) => {
            Some(node.unconvertible(None, complaint.to_string().into()))
        }
        _ => None,
    };
    Ok((Part::refused(written), problem))
}
