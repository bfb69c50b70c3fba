use ioc_core::prelude::*;

#[derive(Annotation)]
#[annotation(carries(lazy))]
struct Rare;

#[annotate(Rare)]
struct Archive;

fn main() {}
