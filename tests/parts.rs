//! Each annotation links the code that it needs. In the suite's one binary, any item would for all.

#[test]
fn programs_that_need_one_part_run() {
    trybuild::TestCases::new().pass("parts/*.rs");
}
