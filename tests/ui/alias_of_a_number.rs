use ioc_core::prelude::*;

#[derive(Annotation)]
struct Job(#[annotation(alias_for = name)] u32);

fn main() {}
