//! The short way to give a product a body in an example: `box: [[0, 0, 0], [4, 0.2, 3]]`, and `turn: 90`.

use rulevm_compiler::diagnostic::Diagnostic;

use super::codes;
use super::format::{Value, ValueKind};
use super::step::real;

pub(super) struct Block {
    corners: [[f64; 3]; 2],
    /// In degrees, anticlockwise about the upright edge through the first corner.
    turn: f64,
}

fn number(value: &Value) -> Option<f64> {
    if let ValueKind::Number(number) = value.kind { Some(number) } else { None }
}

fn elements<T, const N: usize>(value: &Value, read: impl Fn(&Value) -> Option<T>) -> Option<[T; N]> {
    let ValueKind::List(elements) = &value.kind else { return None };
    elements.iter().map(read).collect::<Option<Vec<_>>>()?.try_into().ok()
}

fn list(numbers: &[f64]) -> String {
    format!("(({}))", numbers.iter().map(|&number| real(number + 0.0)).collect::<Vec<_>>().join(","))
}

impl Block {
    pub fn read(corners: &Value, turn: Option<&Value>) -> Result<Block, Diagnostic> {
        let wrong = |value: &Value, message: &str| Diagnostic::new(codes::EXAMPLE_VALUE, value.span, message);
        let read = elements(corners, |corner| elements(corner, number));
        let read = read.filter(|[a, b]: &[[f64; 3]; 2]| (0..3).all(|at| (a[at] - b[at]).is_normal()));
        let corners = read.ok_or_else(|| {
            wrong(corners, "`box` takes two corners that differ in x, y and z")
                .help("write them as in `box: [[0, 0, 0], [4, 0.2, 3]]`")
        })?;
        let degrees = |turn| number(turn).ok_or_else(|| wrong(turn, "`turn` takes an angle in degrees"));
        Ok(Block { corners, turn: turn.map_or(Ok(0.0), degrees)? })
    }

    /// Writes the records through `add`, which gives each its reference. Returns those of the placement and the
    /// shape. A product with a placement of its own has the box within that.
    pub fn write(
        &self,
        placement: Option<String>,
        context: Option<String>,
        add: &mut dyn FnMut(String) -> String,
    ) -> [String; 2] {
        let ([start, end], (sin, cos)) = (self.corners, self.turn.to_radians().sin_cos());
        let size = [0, 1, 2].map(|axis| end[axis] - start[axis]);
        let zero = add(format!("IFCCARTESIANPOINT{}", list(&[0.0; 3])));
        let origin = add(format!("IFCAXIS2PLACEMENT3D({zero},$,$)"));
        let corner = add(format!("IFCCARTESIANPOINT{}", list(&start)));
        let up = add(format!("IFCDIRECTION{}", list(&[0.0, 0.0, 1.0])));
        let heading = [cos, sin, 0.0].map(|share| if share.abs() < 1e-15 { 0.0 } else { share });
        let heading = add(format!("IFCDIRECTION{}", list(&heading)));
        let frame = add(format!("IFCAXIS2PLACEMENT3D({corner},{up},{heading})"));
        let (placement, position) = match placement {
            Some(placement) => (placement, frame),
            None => (add(format!("IFCLOCALPLACEMENT($,{frame})")), origin.clone()),
        };
        let context = context.unwrap_or_else(|| {
            add(format!("IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-5,{origin},$)"))
        });
        let middle = add(format!("IFCCARTESIANPOINT{}", list(&[size[0] / 2.0, size[1] / 2.0])));
        let middle = add(format!("IFCAXIS2PLACEMENT2D({middle},$)"));
        let [length, width, height] = size.map(|side| real(side.abs()));
        let profile = add(format!("IFCRECTANGLEPROFILEDEF(.AREA.,$,{middle},{length},{width})"));
        let rise = add(format!("IFCDIRECTION{}", list(&[0.0, 0.0, size[2].signum()])));
        let solid = add(format!("IFCEXTRUDEDAREASOLID({profile},{position},{rise},{height})"));
        let body = add(format!("IFCSHAPEREPRESENTATION({context},'Body','SweptSolid',({solid}))"));
        [placement, add(format!("IFCPRODUCTDEFINITIONSHAPE($,$,({body}))"))]
    }
}
