//! Tests by topic. Every annotated item here is linked into one binary, so each group of tests has
//! a module of its own and scans that alone.

#![allow(dead_code, reason = "many fields exist only to be injected")]

#[macro_use]
mod support;

mod allocations;
mod architecture;
mod asynchrony;
mod binding;
mod binding_parity;
mod buffered_binding;
mod carrying;
mod closing;
mod conditions;
mod controllers;
mod decorators;
mod definitions;
mod events;
mod files;
mod idle;
mod imports;
mod injection;
mod insight;
mod interceptable;
mod interceptors;
mod life_cycle;
mod metadata;
mod post_processors;
mod precedence;
mod profiles;
mod random_closes;
mod random_graphs;
mod reports;
mod running;
mod scanner;
mod scanning;
mod schedules;
mod scopes;
mod secrets;
mod serving;
mod slices;
mod slips;
mod sources;
mod syntax;
mod threads;
mod unread;
mod values;
mod warnings;
mod web;
mod wrapper;
mod xml;
