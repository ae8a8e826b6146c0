//! Colours a view and writes it as a PNG: the model pale, and the marked elements showing through whatever hides them.

use std::io;

use rulevm_stdlib::shapes::Vec3;

use super::canvas::{Canvas, Pixel};
use super::viewpoint::FLUSH;
use super::{COLORS, Motif, Viewpoint};

/// Of the picture. It is drawn at twice the size, for smooth edges.
const HEIGHT: usize = 540;
/// The triangles for each pixel above which a part is too small to be seen.
const DETAIL: f64 = 64.0;
const PAPER: Color = [250.0, 251.0, 253.0];
const PALE: Color = [232.0, 235.0, 240.0];
const INK: Color = [70.0, 78.0, 92.0];
const CONTACT: Color = [255.0, 196.0, 0.0];
/// How much of a marked element shows through what hides it.
const THROUGH: f32 = 0.5;
const OVER_MARKED: f32 = 0.72;
/// A change of light from one pixel to the next that counts as an edge.
const CREASE: u8 = 20;
/// A marked element that spans fewer of the canvas's pixels gets a ring, which is as wide.
const SMALL: f64 = 30.0;
/// More rings than this would hide what they point at.
const RINGS: usize = 200;

type Color = [f32; 3];

impl Motif<'_> {
    pub fn snapshot(&self, viewpoint: &Viewpoint) -> io::Result<Vec<u8>> {
        let canvas = |cuts| Canvas::new(2 * HEIGHT, &viewpoint.camera, cuts);
        // The marked elements are drawn whole, so that a cut does not open their tops.
        let (mut marked, mut sites, mut others) = (canvas(&[]), canvas(&[]), canvas(&viewpoint.cuts));
        for (label, &(element, color)) in (0..).zip(&self.marked) {
            [&mut marked, &mut sites][color].draw(element, label, f64::INFINITY);
        }
        (0..).zip(&self.others).for_each(|(label, element)| others.draw(element, label, DETAIL));

        let tints = COLORS.map(|color| color.map(f32::from));
        let paint = |at: usize| {
            let (subject, site, other) = (marked.pixels[at], sites.pixels[at], others.pixels[at]);
            let mut color = surface(&others, at, PALE, 0.7).unwrap_or(PAPER);
            if subject.nearness == 0.0 && site.nearness == 0.0 {
                return color;
            }
            let mut is_over_marked = false;
            let mut layers = [(subject, &marked, tints[0]), (site, &sites, tints[1])];
            if subject.nearness * FLUSH >= site.nearness {
                layers.reverse();
            }
            for (pixel, canvas, tint) in layers {
                let Some(own) = surface(canvas, at, tint, 0.6) else { continue };
                let is_hidden = pixel.nearness * FLUSH < other.nearness;
                // Of two that clash, the one behind shows through the other.
                let cover = if is_over_marked { OVER_MARKED } else { 1.0 };
                color = mix(color, own, if is_hidden { THROUGH } else { cover });
                is_over_marked = true;
            }
            color
        };
        let mut colors: Vec<Color> = (0..others.pixels.len()).map(paint).collect();

        let small = self.marked.iter().filter(|(element, _)| marked.span(element.body.bounds()) < SMALL);
        for &(element, color) in small.take(RINGS) {
            ring(&mut colors, &marked, element.body.bounds().centre(), (SMALL / 2.0, 3.0), tints[color]);
        }
        for &contact in self.contacts.iter().take(RINGS) {
            ring(&mut colors, &marked, contact, (22.0, 11.0), INK);
            ring(&mut colors, &marked, contact, (22.0, 7.0), CONTACT);
        }
        png(&colors, others.width)
    }
}

/// A lit colour, darkened by `edge` where the surface ends or bends. None where nothing is drawn.
fn surface(canvas: &Canvas, at: usize, base: Color, edge: f32) -> Option<Color> {
    let pixel = canvas.pixels[at];
    if pixel.nearness == 0.0 {
        return None;
    }
    let is_edge_along = |step: usize| {
        let (Some(before), Some(after)) =
            (canvas.pixels.get(at.wrapping_sub(step)), canvas.pixels.get(at + step))
        else {
            return false;
        };
        let differs =
            |other: &Pixel| other.label != pixel.label || other.light.abs_diff(pixel.light) > CREASE;
        // Nearness is linear across a plane, so a step in depth shows as a bend in it.
        let bend = (before.nearness + after.nearness - 2.0 * pixel.nearness).abs();
        differs(after) || bend > pixel.nearness * 0.004
    };
    let is_inner = (1..canvas.width - 1).contains(&(at % canvas.width));
    let light = 0.6 + 0.46 * f32::from(pixel.light) / 255.0;
    let lit = [base[0] * light, base[1] * light, base[2] * light];
    let is_edge = is_inner && (is_edge_along(1) || is_edge_along(canvas.width));
    Some(if is_edge { mix(lit, mix(INK, base, 0.1), edge) } else { lit })
}

fn mix(under: Color, over: Color, share: f32) -> Color {
    let channel = |at: usize| under[at] + (over[at] - under[at]) * share;
    [channel(0), channel(1), channel(2)]
}

fn ring(colors: &mut [Color], canvas: &Canvas, centre: Vec3, (radius, thickness): (f64, f64), color: Color) {
    let [x, y, nearness] = canvas.place(centre);
    let reach = radius + thickness;
    let around = |at: f64, limit: usize| (at - reach) as usize..((at + reach) as usize).min(limit);
    for row in around(y, canvas.height).filter(|_| nearness > 0.0) {
        for column in around(x, canvas.width) {
            if ((column as f64 - x).hypot(row as f64 - y) - radius).abs() < thickness / 2.0 {
                colors[row * canvas.width + column] = color;
            }
        }
    }
}

/// Each four pixels become one.
fn png(colors: &[Color], width: usize) -> io::Result<Vec<u8>> {
    let mut samples = Vec::with_capacity(colors.len() / 4 * 3);
    for rows in colors.chunks_exact(2 * width) {
        for (upper, lower) in rows[..width].chunks_exact(2).zip(rows[width..].chunks_exact(2)) {
            let mean = mix(mix(upper[0], upper[1], 0.5), mix(lower[0], lower[1], 0.5), 0.5);
            samples.extend_from_slice(&[mean[0] as u8, mean[1] as u8, mean[2] as u8]);
        }
    }
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width as u32 / 2, HEIGHT as u32);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_filter(png::Filter::Up);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&samples)?;
    writer.finish()?;
    Ok(file)
}
