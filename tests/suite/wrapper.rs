//! `BeanWrapper` on lists and maps.

use std::collections::{BTreeMap, HashMap};

use crate::support::*;

#[derive(Default, BeanProperties)]
struct Line {
    count: u8,
}

#[derive(Default, BeanProperties)]
struct Order {
    scores: Vec<u8>,
    corners: [i8; 2],
    limits: HashMap<String, std::net::Ipv4Addr>,
    grid: BTreeMap<u8, Vec<bool>>,
    #[property(nested)]
    lines: Vec<Line>,
}

#[test]
fn items_are_set_added_and_read() {
    let mut order = Order { lines: vec![Line::default()], ..Order::default() };
    let mut wrapper = BeanWrapper::new(&mut order);
    let edits = [
        ("scores", "1,2"),
        ("scores[0]", "7"),
        ("scores[2]", "9"),
        ("corners[1]", "-1"),
        ("limits[a.b]", "10.0.0.1"),
        ("limits['x]y']", "10.0.0.2"),
        ("grid[3]", "true"),
        ("grid[3][1]", "no"),
        ("lines[0].count", "4"),
    ];
    edits.into_iter().for_each(|(path, text)| wrapper.set(path, text).unwrap());
    assert_eq!(*wrapper.get::<u8>("scores[1]").unwrap(), 2);
    assert_eq!(wrapper.property_type("lines[5].count").unwrap(), "u8");
    assert!(wrapper.properties().eq(["scores", "corners", "limits", "grid", "lines"]));
    assert_eq!((order.scores, order.corners, order.lines[0].count), (vec![7, 2, 9], [0, -1], 4));
    assert_eq!((order.limits["a.b"].octets()[3], order.limits["x]y"].octets()[3]), (1, 2));
    assert_eq!(order.grid[&3], [true, false]);
}

#[test]
fn a_bad_path_says_why_and_changes_nothing() {
    let mut order = Order::default();
    let mut wrapper = BeanWrapper::new(&mut order);
    for (path, why) in [
        ("scores[1]", "no item `1`"),
        ("scores[-1]", "no item"),
        ("corners[2]", "no item `2`"),
        ("scores[0", "close the `[`"),
        ("corners[0][0]", "takes no index"),
        ("lines[0].count", "no item `0`"),
        ("lines.count", "`lines[..]`"),
        ("grid[x]", "no item `x`"),
        ("scores[0]x", "no property"),
        ("", "no property"),
    ] {
        fails(wrapper.set(path, "1"), ErrorKind::InvalidDefinition, &[why]);
    }
    fails(wrapper.set("scores[0]", "300"), ErrorKind::Conversion, &["scores[0]"]);
    assert!(order.scores.is_empty() && order.grid.is_empty());
}
