//! A viewpoint's `.bcfv` file: what is selected and coloured, the camera, and the planes that cut the model open.

use std::io;

use rulevm_stdlib::shapes::Vec3;

use super::views::View;
use super::{Version, Xml, nest};
use crate::picture::{ASPECT_RATIO, COLORS, Camera, FIELD_OF_VIEW, Plane, Viewpoint};
use crate::report::xml::text_element;

pub(super) fn write(xml: &mut Xml, view: &View, version: Version) -> io::Result<()> {
    let fill = |xml: &mut Xml| {
        nest(xml, "Components", |xml| write_components(xml, view, version))?;
        match &view.viewpoint {
            Some(Viewpoint { camera, cuts }) => {
                write_camera(xml, camera, version)?;
                write_cuts(xml, cuts)
            }
            // BCF 3.0 has no viewpoint without a camera.
            None if version == Version::Three => write_camera(xml, &Camera::at_origin(), version),
            None => Ok(()),
        }
    };
    let root = xml.create_element("VisualizationInfo").with_attribute(("Guid", view.id.as_str()));
    root.write_inner_content(fill).map(drop)
}

fn write_components(xml: &mut Xml, view: &View, version: Version) -> io::Result<()> {
    let unseen = if view.needs_unseen { "true" } else { "false" };
    let hints = |xml: &mut Xml| {
        let hints = [("SpacesVisible", unseen), ("OpeningsVisible", unseen)];
        xml.create_element("ViewSetupHints").with_attributes(hints).write_empty().map(drop)
    };
    let list = |xml: &mut Xml, ids: &[&str]| {
        let component =
            |&id| xml.create_element("Component").with_attribute(("IfcGuid", id)).write_empty().map(drop);
        ids.iter().try_for_each(component)
    };
    let all = view.components.concat();
    if version == Version::Two {
        hints(xml)?;
    }
    if !all.is_empty() {
        nest(xml, "Selection", |xml| list(xml, &all))?;
    }
    let visibility = xml.create_element("Visibility").with_attribute(("DefaultVisibility", "true"));
    match version {
        Version::Two => visibility.write_empty()?,
        Version::Three => visibility.write_inner_content(hints)?,
    };
    if all.is_empty() {
        return Ok(());
    }
    nest(xml, "Coloring", |xml| {
        for (ids, [red, green, blue]) in view.components.iter().zip(COLORS).filter(|(ids, _)| !ids.is_empty())
        {
            xml.create_element("Color")
                .with_attribute(("Color", format!("{red:02X}{green:02X}{blue:02X}").as_str()))
                .write_inner_content(|xml| version.list(xml, "Components", |xml| list(xml, ids)))?;
        }
        Ok(())
    })
}

fn write_camera(xml: &mut Xml, camera: &Camera, version: Version) -> io::Result<()> {
    nest(xml, "PerspectiveCamera", |xml| {
        write_vector(xml, "CameraViewPoint", camera.position)?;
        write_vector(xml, "CameraDirection", camera.direction)?;
        write_vector(xml, "CameraUpVector", camera.up)?;
        write_number(xml, "FieldOfView", FIELD_OF_VIEW)?;
        if version == Version::Three {
            write_number(xml, "AspectRatio", ASPECT_RATIO)?;
        }
        Ok(())
    })
}

fn write_cuts(xml: &mut Xml, cuts: &[Plane]) -> io::Result<()> {
    let write = |xml: &mut Xml, cut: &Plane| {
        write_vector(xml, "Location", cut.point)?;
        write_vector(xml, "Direction", cut.normal)
    };
    if cuts.is_empty() {
        return Ok(());
    }
    nest(xml, "ClippingPlanes", |xml| {
        cuts.iter().try_for_each(|cut| nest(xml, "ClippingPlane", |xml| write(xml, cut)))
    })
}

fn write_vector(xml: &mut Xml, name: &str, vector: Vec3) -> io::Result<()> {
    nest(xml, name, |xml| {
        ["X", "Y", "Z"].iter().zip(vector.0).try_for_each(|(axis, at)| write_number(xml, axis, at))
    })
}

/// To six places, which hides the noise of arithmetic.
fn write_number(xml: &mut Xml, name: &str, number: f64) -> io::Result<()> {
    text_element(xml, name, &((number * 1e6).round() / 1e6 + 0.0).to_string())
}
