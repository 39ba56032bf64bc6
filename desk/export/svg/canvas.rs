//! The few SVG elements that a diagram needs.

use paneld_model::text::one_line;

pub const INK: &str = "#1f2328";
pub const FAINT: &str = "#6e7781";
pub const RULE: &str = "#c4cad1";
pub const BLUE: &str = "#0b5cad";
pub const AMBER: &str = "#9a6700";
pub const RED: &str = "#cf222e";

#[derive(Clone, Copy)]
pub struct Font {
    pub size: f64,
    pub colour: &'static str,
    pub bold: bool,
}

impl Font {
    pub const fn plain(size: f64, colour: &'static str) -> Self {
        Self { size, colour, bold: false }
    }

    pub const fn bold(size: f64, colour: &'static str) -> Self {
        Self { size, colour, bold: true }
    }

    /// A generous guess, since the viewer chooses the face.
    pub fn width(self, text: &str) -> f64 {
        text.chars().count() as f64 * self.size * if self.bold { 0.6 } else { 0.56 }
    }
}

#[derive(Default)]
pub struct Canvas {
    body: String,
    /// The right-hand end of the text so far.
    reach: f64,
}

impl Canvas {
    /// `style` is attributes of ours, never a user's text.
    pub fn path(&mut self, points: &[(f64, f64)], style: &str) {
        let points: Vec<_> = points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
        self.body += &format!("<polyline points=\"{}\" {style}/>\n", points.join(" "));
    }

    pub fn line(&mut self, from: (f64, f64), to: (f64, f64), colour: &str) {
        self.path(&[from, to], &format!("stroke=\"{colour}\""));
    }

    /// Clears the ground for a label.
    pub fn blank(&mut self, left: f64, top: f64, right: f64, bottom: f64) {
        self.path(&[(left, top), (right, top), (right, bottom), (left, bottom)], "fill=\"#fff\"");
    }

    pub fn text(&mut self, x: f64, y: f64, text: &str, font: Font) {
        self.anchored(x, y, text, font, "start");
        self.reach = self.reach.max(x + font.width(text));
    }

    pub fn centred(&mut self, x: f64, y: f64, text: &str, font: Font) {
        self.anchored(x, y, text, font, "middle");
        self.reach = self.reach.max(x + font.width(text) / 2.0);
    }

    fn anchored(&mut self, x: f64, y: f64, text: &str, font: Font, anchor: &str) {
        let Font { size, colour, bold } = font;
        let weight = if bold { " font-weight=\"bold\"" } else { "" };
        self.body += &format!(
            "<text x=\"{x:.1}\" y=\"{y:.1}\" font-size=\"{size}\" fill=\"{colour}\" \
             text-anchor=\"{anchor}\"{weight}>{}</text>\n",
            escape(text)
        );
    }

    /// The document, widened if any text needs it.
    pub fn finish(self, title: &str, width: f64, height: f64) -> String {
        let (width, height) = (width.max(self.reach + 12.0).ceil(), height.ceil());
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" fill=\"none\" \
             font-family=\"Helvetica, Arial, 'Liberation Sans', sans-serif\">\n\
             <title>{}</title>\n<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{}</svg>\n",
            escape(title),
            self.body
        )
    }
}

fn escape(text: &str) -> String {
    let text = one_line(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
