use super::BeanGraph;

impl BeanGraph {
    /// One self-contained page that needs no network: the graph in layers, a search box, each
    /// bean's details, the beans that were left out, and a start-up timeline if
    /// [timings were recorded](crate::ContextBuilder::record_timings).
    pub fn to_html(&self) -> String {
        // A `<` can only be inside a string, and without one nothing can end the data's element.
        let data = self.to_json().replace('<', r"\u003c");
        // The data goes in last, so that nothing in it is taken for a marker.
        include_str!("page/page.html")
            .replace("/* style */", include_str!("page/page.css"))
            .replace("/* script */", include_str!("page/page.js"))
            .replacen("/* data */", &data, 1)
    }
}
