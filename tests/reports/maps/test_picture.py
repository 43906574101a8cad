import io
import re
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.image import imread

import eua
from eua.reports.maps.colours import CLOUD_COLOUR, PALETTE
from eua.reports.maps.picture import picture
from tests.helpers import AWKWARD_TEXT, awkward_instance, line

# Machado, Oliveira and Fernandes (2009), at full severity, for linear RGB.
DEUTERANOPIA = [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]]


def test_a_slide_has_its_headline_legend_scale_terms_and_credit(default, tmp_path):
    result = eua.solve(default.instance.grown(10).with_site(-37.812, 144.96), max_servers=20)
    for name in ("plan.png", "plan.svg"):
        eua.write_result(result, tmp_path / name)
    assert imread(tmp_path / "plan.png").shape[:2] == (1080, 1920)
    drawing = " ".join(re.findall("<!-- (.*?) -->", (tmp_path / "plan.svg").read_text()))
    wanted = f"{result.allocated} of 563 users on 20 servers", "Cloud user", "New site", "00 m"
    assert all(
        words in drawing
        for words in (*wanted, "At most 20 servers", f"Data: {result.instance.dataset}")
    )


def test_a_long_headline_stays_on_the_slide(default):
    pixels = imread(io.BytesIO(picture(default, "png", "Wide words " * 12)))
    assert pixels[:100, :, :3].min() < 0.3 and pixels[:100, -40:, :3].min() == 1


@pytest.mark.parametrize(
    "instance", [awkward_instance(), line([], []), line([(0, 1, 1)], [(9, 1)])]
)
def test_any_text_and_any_instance_can_be_drawn(instance):
    result = eua.solve(instance.without(instance.server_ids[1:4]))
    drawing = ElementTree.fromstring(picture(result, "svg", " --> ".join(AWKWARD_TEXT)))
    assert not [each for each in drawing.iter() if each.tag.endswith(("script", "img"))]


def test_no_server_has_the_clouds_colour_for_a_deuteranope():
    def seen(colour):
        return np.clip(np.dot(DEUTERANOPIA, np.array(to_rgb(colour)) ** 2.2), 0, 1) ** (1 / 2.2)

    def apart(colour):
        return np.linalg.norm(seen(colour) - seen(CLOUD_COLOUR))

    olive = "#8A8F1F"
    assert min(map(apart, PALETTE)) > 0.25 > 2 * apart(olive)
