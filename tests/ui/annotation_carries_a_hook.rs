use ioc_core::prelude::*;

#[derive(Annotation)]
#[annotation(carries(service, pre_destroy))]
struct Job;

#[annotate(Job)]
struct Backup;

fn main() {}
