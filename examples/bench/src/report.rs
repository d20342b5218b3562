//! Markdown tables, a line at a time so that results show as they come.

const LABEL_WIDTH: usize = 16;

/// A table whose rows are a label and some figures.
pub struct Table<'a> {
    pub label: &'a str,
    /// Each column's heading, which sets its width, and the number of decimals that it shows.
    pub columns: &'a [(&'a str, usize)],
}

impl Table<'_> {
    pub fn header(&self) -> String {
        let headings = self.columns.iter().map(|(heading, _)| heading.to_string());
        let rules = self.columns.iter().map(|(heading, _)| format!("{:->1$}", ':', heading.len()));
        format!("{}\n{}", line(self.label, headings), line(&"-".repeat(LABEL_WIDTH), rules))
    }

    /// A figure that is `None` leaves its cell empty.
    pub fn row(&self, label: &str, figures: impl IntoIterator<Item = Option<f64>>) -> String {
        let cells = self.columns.iter().zip(figures).map(|(&(heading, decimals), figure)| {
            let text = figure.map(|figure| format!("{figure:.decimals$}")).unwrap_or_default();
            format!("{text:>0$}", heading.len())
        });
        line(label, cells)
    }
}

fn line(label: &str, cells: impl Iterator<Item = String>) -> String {
    format!("| {label:LABEL_WIDTH$} | {} |", Vec::from_iter(cells).join(" | "))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_line_up_under_their_headings() {
        let table = Table { label: "Program", columns: &[("Seconds", 2), ("Ratio", 1)] };
        assert_eq!(
            table.header(),
            "| Program          | Seconds | Ratio |\n\
             | ---------------- | ------: | ----: |"
        );
        assert_eq!(table.row("heat", [Some(0.126), None]), "| heat             |    0.13 |       |");
    }
}
