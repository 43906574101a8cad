import io
from dataclasses import replace
from xml.etree import ElementTree

import matplotlib.style
import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.image import imread

import eua
from eua.reports.maps.colours import CLOUD_COLOUR, PALETTE, colouring
from eua.reports.maps.legend import legend
from eua.reports.maps.picture import picture
from eua.reports.maps.picture.style import fonts_for
from eua.reports.maps.symbols import SYMBOLS
from eua.reports.maps.view import View
from tests.helpers import AWKWARD_TEXT, awkward_instance, line

# Machado, Oliveira and Fernandes (2009), at full severity, for linear RGB.
DEUTERANOPIA = [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]]


def words_in(svg):
    texts = ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")
    return " ".join(each.text for each in texts)


def plotted(result, **options):
    axes = Figure(figsize=(9, 5)).add_subplot()
    assert eua.plot(result, ax=axes, **options) is axes
    axes.figure.savefig(io.BytesIO())
    return axes, {each.get_gid(): each for each in axes.collections}


def labels(axes):
    return [each.get_text() for each in axes.get_legend().get_texts()]


def test_a_slide_has_its_headline_legend_scale_terms_and_credit(default, tmp_path):
    result = eua.solve(default.instance.grown(10).with_site(-37.812, 144.96), max_servers=20)
    for name in ("plan.png", "plan.svg", "plan.pdf"):
        eua.write_result(result, tmp_path / name)
    assert imread(tmp_path / "plan.png").shape[:2] == (1080, 1920)
    assert (tmp_path / "plan.pdf").read_bytes().startswith(b"%PDF")
    drawing = words_in((tmp_path / "plan.svg").read_bytes())
    wanted = f"{result.allocated} of 563 users on 20 servers", "Cloud user", "Added", "00 m"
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


def test_a_hired_server_is_a_gauge_of_its_load():
    result = eua.solve(line([(0, 50, 4), (200, 50, 1), (400, 50, 1)], [(9, 1), (209, 1), (900, 1)]))
    axes, drawn = plotted(result)
    heights = [np.ptp(path.vertices[:, 1]) / 2 for path in drawn["hired"].get_paths()]
    assert heights == [1, 0.25, 1, 1, 1, 1]  # the paper, the load and the outline of each
    assert [len(drawn[name].get_offsets()) for name in ("idle", "user", "cloud")] == [1, 2, 1]
    entries = legend(result, View(), colouring(result, View()))
    assert labels(axes) == [each.label for each in entries]


def test_a_plot_takes_the_choices_of_coverage_and_colour(default):
    assert len(plotted(default)[1]["coverage"].get_offsets()) == default.hired
    axes, drawn = plotted(default, coverage="none", colour_by="link length")
    assert "coverage" not in drawn and labels(axes)[2].startswith("Under ")
    for wrong in {"coverage": "some"}, {"colour_by": "tier"}:
        with pytest.raises(eua.InputError, match="choose"):
            eua.plot(default, **wrong)


def test_crowds_have_slices_and_a_city_has_cells():
    crowds = eua.solve(line([(0, 50, 30)], [(9, 1), (20, 1)], counts=[20, 20]))
    assert {"crowd", "slice"} <= plotted(crowds)[1].keys()
    city = line([(0, 900, 4000)], [(at * 10, 1) for at in range(4000)])
    axes, drawn = plotted(eua.solve(city, "greedy"))
    assert "cell" in drawn and "user" not in drawn and SYMBOLS["distant"].label in labels(axes)


def test_the_users_style_changes_nothing(default):
    usual = picture(default, "png")
    with matplotlib.style.context(["dark_background", {"savefig.bbox": "tight", "font.size": 30}]):
        assert picture(default, "png") == usual
        assert matplotlib.rcParams["font.size"] == 30


def test_another_script_gets_an_installed_font(default, caplog):
    if fonts_for("基站") == fonts_for(""):
        pytest.skip("needs a Chinese font, such as Debian's fonts-wqy-microhei")
    # Letters that no font has would all be drawn as the same box.
    assert picture(default, "png", "基站") != picture(default, "png", "站基")
    named = replace(default, instance=replace(default.instance, dataset="基站.csv"))
    assert "基站.csv" in words_in(picture(named, "svg")) and picture(named, "pdf")
    assert not caplog.records


def test_no_server_has_the_clouds_colour_for_a_deuteranope():
    def seen(colour):
        return np.clip(np.dot(DEUTERANOPIA, np.array(to_rgb(colour)) ** 2.2), 0, 1) ** (1 / 2.2)

    def apart(colour):
        return np.linalg.norm(seen(colour) - seen(CLOUD_COLOUR))

    olive = "#8A8F1F"
    assert min(map(apart, PALETTE)) > 0.25 > 2 * apart(olive)
