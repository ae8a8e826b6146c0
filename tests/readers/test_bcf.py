"""BCF, read by IfcOpenShell's package and compared with the geometry that IfcOpenShell builds."""

import math
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import ifcopenshell
import ifcopenshell.geom
import numpy as np
import xmlschema
from bcf import bcfxml
from numpy.typing import NDArray
from pixels import colors
from reports import HOSTILE, HOUSE, NEIGHBOUR_EAST, PAIRS, ReportTest, setting

Points = NDArray[np.float64]


def corners(model: Path, global_id: str) -> Points:
    """In metres."""
    settings, file = ifcopenshell.geom.settings(), ifcopenshell.open(model)
    settings.set("use-world-coords", True)
    shape: Any = ifcopenshell.geom.create_shape(settings, file.by_guid(global_id))
    return np.array(shape.geometry.verts).reshape(-1, 3)


def vector(point: Any) -> Points:
    return np.array([point.x, point.y, point.z])


def projected(camera: Any, points: Points) -> Points:
    """Across and up, from -1 to 1 within the height of the view. What is behind the camera is infinitely far off."""
    ahead, up = vector(camera.camera_direction), vector(camera.camera_up_vector)
    offsets = points - vector(camera.camera_view_point)
    half = np.maximum(offsets @ ahead, 1e-30) * math.tan(math.radians(camera.field_of_view / 2))
    return np.column_stack([offsets @ np.cross(ahead, up) / half, offsets @ up / half])


def selected(info: Any) -> list[str]:
    return [component.ifc_guid for component in info.components.selection.component]


class Pictures(ReportTest):
    def views(self, *arguments: str | Path) -> Iterator[tuple[str, Any]]:
        """Each topic's title with its first viewpoint."""
        archive = bcfxml.load(self.report("report.bcf", *arguments)[0])
        assert archive
        self.addCleanup(archive.close)
        for topic in archive.topics.values():
            if topic.viewpoints:
                yield topic.topic.title, topic.viewpoints["viewpoint.bcfv"]

    def test_each_topics_elements_are_in_view_and_coloured_there_in_the_snapshot(self) -> None:
        for format in ("bcf", "bcf3"):
            views = list(self.views(HOUSE, "--format", format))
            self.assertGreaterEqual(len(views), 6)
            for title, view in views:
                with self.subTest(title, format=format):
                    info = view.visualization_info
                    points = np.vstack([corners(HOUSE, global_id) for global_id in selected(info)])
                    seen = projected(info.perspective_camera, points)
                    self.assertLess(abs(seen).max(), 1)
                    self.assertGreater(np.ptp(seen, axis=0).max(), 0.3)
                    (left, bottom), (right, top) = seen.min(axis=0), seen.max(axis=0)
                    box = [0.5 + left * 3 / 8, 0.5 - top / 2, 0.5 + right * 3 / 8, 0.5 - bottom / 2]
                    np.testing.assert_allclose(colors(view.snapshot).red.box, box, atol=0.015)
                    [color] = info.components.coloring.color
                    colored = color.component if format == "bcf" else color.components.component
                    self.assertEqual([component.ifc_guid for component in colored], selected(info))

    def test_what_hides_an_element_is_cut_away(self) -> None:
        [(_, view)] = self.views(HOUSE, "--select", "DOOR1")
        info = view.visualization_info
        roof, door = corners(HOUSE, "3x3Vk8U93_Yl_nf8VAyF4J"), corners(HOUSE, selected(info)[0])
        planes = info.clipping_planes.clipping_plane
        self.assertGreater(((roof - vector(planes[0].location)) @ vector(planes[0].direction)).min(), 0)
        for plane in planes:
            self.assertLess(((door - vector(plane.location)) @ vector(plane.direction)).max(), 0.01)

    def test_a_site_in_another_model_is_in_view_in_its_own_colour(self) -> None:
        [(_, view)] = self.views(*self.neighbours(), "--rules", PAIRS, "--select", "PAIR1")
        info, snapshot = view.visualization_info, colors(view.snapshot)
        door, window = (corners(HOUSE, global_id) for global_id in selected(info))
        for points, patch in [(door, snapshot.red), (window + [NEIGHBOUR_EAST, 0, 0], snapshot.blue)]:
            seen = projected(info.perspective_camera, points)
            self.assertLess(abs(seen).max(), 1)
            across, up = seen.mean(axis=0)
            np.testing.assert_allclose(patch.middle, [0.5 + across * 3 / 8, 0.5 - up / 2], atol=0.015)
        self.assertEqual([color.color for color in info.components.coloring.color], ["E5382B", "1F6FEB"])

    def test_every_file_of_version_3_fits_its_xsd(self) -> None:
        folder = Path(setting("bcf3-schemas"))
        names = {".version": "version.xsd", ".xml": "extensions.xsd", ".bcf": "markup.xsd", ".bcfv": "visinfo.xsd"}
        schemas = {suffix: xmlschema.XMLSchema(folder / name) for suffix, name in names.items()}
        for flags in ([], ["--no-geometry"]):
            path, _ = self.report("report.bcf", HOUSE, HOSTILE, "missing.ifc", *flags, "--format", "bcf3")
            with zipfile.ZipFile(path) as archive:
                files = [name for name in archive.namelist() if not name.endswith(("/", ".png"))]
                self.assertEqual({Path(name).suffix for name in files}, set(names))
                for name in files:
                    schemas[Path(name).suffix].validate(archive.read(name).decode())
