//! A document as a PDF with embedded fonts. It holds no time and no chance, so equal documents give
//! equal bytes.

mod layout;
mod sheets;
mod tables;
mod text;

use super::Document;
use krilla::annotation::{Annotation, LinkAnnotation, Target};
use krilla::destination::XyzDestination;
use krilla::geom::{Path, PathBuilder, Point, Rect};
use krilla::metadata::Metadata;
use krilla::outline::{Outline, OutlineNode};
use krilla::page::PageSettings;
use krilla::paint::{Fill, Paint, Stroke, StrokeDash};
use krilla::surface::Surface;
use krilla::text::{GlyphId, KrillaGlyph};
use sheets::{Colour, LEFT, Mark, PAPER, WIDTH, colour_of};
use text::Fonts;

fn paint([red, green, blue]: Colour) -> Paint {
    krilla::color::rgb::Color::new(red, green, blue).into()
}

fn fill(surface: &mut Surface<'_>, colour: Colour) {
    surface.set_stroke(None);
    surface.set_fill(Some(Fill { paint: paint(colour), ..Fill::default() }));
}

fn path(points: &[(f32, f32)]) -> Option<Path> {
    let mut builder = PathBuilder::new();
    let (first, rest) = points.split_first()?;
    builder.move_to(first.0, first.1);
    rest.iter().for_each(|&(x, y)| builder.line_to(x, y));
    builder.finish()
}

fn draw(mark: &Mark, surface: &mut Surface<'_>, fonts: &Fonts) {
    match mark {
        Mark::Run { at, run, size } => {
            let (typeface, scale) = fonts.of(run.face);
            let glyph = |(start, character): (usize, char)| {
                let (id, width) = typeface.glyph(character)?;
                Some(KrillaGlyph::new(
                    GlyphId::new(id),
                    width,
                    0.0,
                    0.0,
                    0.0,
                    start..start + character.len_utf8(),
                    None,
                ))
            };
            let glyphs: Vec<KrillaGlyph> = run.text.char_indices().filter_map(glyph).collect();
            fill(surface, colour_of(run.face));
            let start = Point::from_xy(at.0 + run.offset, at.1);
            surface.draw_glyphs(
                start,
                &glyphs,
                typeface.font.clone(),
                &run.text,
                size * scale,
                false,
            );
        }
        &Mark::Area { at: (x, y), size: (width, height), colour } => {
            fill(surface, colour);
            path(&[(x, y), (x + width, y), (x + width, y + height), (x, y + height)])
                .iter()
                .for_each(|outline| surface.draw_path(outline));
        }
        Mark::Curve { points, colour, is_dashed } => {
            let dash = is_dashed.then(|| StrokeDash { array: vec![4.0, 3.0], offset: 0.0 });
            surface.set_fill(None);
            surface.set_stroke(Some(Stroke {
                paint: paint(*colour),
                width: 1.2,
                dash,
                ..Stroke::default()
            }));
            path(points).iter().for_each(|outline| surface.draw_path(outline));
        }
        Mark::Link { .. } => {}
    }
}

fn destination(page: usize, height: f32) -> XyzDestination {
    XyzDestination::new(page, Point::from_xy(0.0, height - 20.0))
}

fn link(mark: &Mark) -> Option<Annotation> {
    let &Mark::Link { top, height, to } = mark else { return None };
    let target = Target::Destination(destination(to.0, to.1).into());
    Some(Annotation::new_link(
        LinkAnnotation::new(Rect::from_xywh(LEFT, top, WIDTH, height)?, target),
        None,
    ))
}

pub fn pdf(document: &Document<'_>) -> std::io::Result<Vec<u8>> {
    let fonts = Fonts::new();
    let mut file = krilla::Document::new();
    let mut outline = Outline::new();
    let (pages, starts) = layout::lay_out(document, &fonts);
    for layout in &pages {
        let mut page =
            file.start_page_with(PageSettings::from_wh(PAPER.0, PAPER.1).expect("A4 has a size"));
        let mut surface = page.surface();
        layout.marks.iter().for_each(|mark| draw(mark, &mut surface, &fonts));
        surface.finish();
        layout.marks.iter().filter_map(link).for_each(|annotation| page.add_annotation(annotation));
        page.finish();
    }
    starts.into_iter().for_each(|(title, page, height)| {
        outline.push_child(OutlineNode::new(title, destination(page, height)))
    });
    file.set_outline(outline);
    let title = gca_base::printable(&format!("{}: {}", document.title, document.subject));
    file.set_metadata(
        Metadata::new().title(title).language("en".to_owned()).creator("gca".to_owned()),
    );
    file.finish().map_err(|error| std::io::Error::other(format!("{error:?}")))
}
