"""The page "Your data": pickers, mended files, instance ZIPs, and what becomes of the plans."""

import pytest
import streamlit as st

from eua.dashboard.hosting import uploads
from eua.io.given_files import GivenFiles
from eua.projects.work import Data, Pin, Work
from tests.dashboard.apps import labelled, page, plan_of, press, words
from tests.io.test_given_files import EXAMPLES, ONE_USER, instance_zip, named

SITES, USERS, LINKS = range(3)
MASTS = "id,up,across,span,spare\nA,-37.816,144.958,0.6,1\nB,-37.814,144.963,0.7,2\n"
PICKS = {"latitude": "up", "longitude": "3", "radius": "span:km"}
PLAN = {"off": "A", "serve": "50%"}


@pytest.fixture(autouse=True)
def stay_on_the_page(monkeypatch):
    monkeypatch.setattr(st, "switch_page", lambda _: st.rerun())
    monkeypatch.setattr(uploads, "HELD", uploads.Uploads())


def your_data(work=None, **parameters):
    app = page("upload", work, **parameters)
    app.session_state["pages"] = {"explore": None}
    return app


def started_on_masts(**parameters):
    files = GivenFiles().with_keywords(
        servers=named("host/masts.csv", MASTS), server_columns=PICKS, encoding="cp1252"
    )
    work = Work(Data.read(files))
    return your_data(Work(work.data, pins=(Pin("Kept", work.setup),)), **parameters)


def upload(app, slot, name, content):
    content = content.encode() if isinstance(content, str) else content
    labelled(app.file_uploader, f"File of {('sites', 'users', 'links')[slot]}").set_value(
        (name, content, "text/csv")
    )
    return app.run()


def picker(app, field):
    return labelled(app.selectbox, field)


def picked(app, field):
    return picker(app, field).options[picker(app, field).proto.default]


def used(app):
    return press(app, "Use this data").session_state["work"]


def test_a_loaded_file_shows_how_it_is_read():
    app = started_on_masts(settled="sites:price=", data="files")
    shown = [picked(app, each) for each in ("latitude", "longitude", "radius", "price", "id")]
    assert shown == ["up", "across", "span", "None", "Automatic"]
    assert labelled(app.text_input, "Unit of radius").value == "km"
    assert labelled(app.text_input, "Text encoding").value == "cp1252"
    assert "Use this data" not in [each.label for each in app.button] and "host/" not in words(app)


def test_another_pick_for_a_loaded_file_keeps_the_plans_and_undo_takes_it_back():
    app = started_on_masts(**PLAN)
    before = app.session_state["work"]
    picker(app, "radius").set_value("4").run()
    assert "goal and pins stay" in words(app)
    after = used(app)
    assert list(after.data.dataset.sites["radius_m"]) == [1, 2]
    assert (after.setup, after.pins) == (before.setup, before.pins) and after.pins
    assert press(app, "Undo").session_state["work"] is before and picked(app, "radius") == "span"


def test_a_mended_file_keeps_the_picks_that_still_hold():
    app = started_on_masts(**PLAN)
    upload(app, SITES, "masts 2.csv", "span,id,latitude,across\nfar,A,-37.816,144.958\n")
    assert "no longer has the column 'up'" in words(app) and "row 2, column 'span'" in words(app)
    assert [picked(app, each) for each in PICKS] == ["Automatic", "across", "span"]
    upload(app, SITES, "masts 3.csv", "id,latitude,across,span\nA,-37.816,144.958,2\n")
    assert list(used(app).data.dataset.sites["radius_m"]) == [2000]
    assert plan_of(app).changes.without == ("A",)


@pytest.mark.parametrize("kind", ["other sites", "an instance ZIP", "added users"])
def test_the_plans_go_only_with_other_data(kind, tmp_path):
    app = started_on_masts(**PLAN)
    before, stay = app.session_state["work"], kind == "added users"
    if kind == "other sites":
        upload(app, SITES, "fiji.csv", "id,lat,lon\nA,-16.8,179\nB,-16.81,179\n")
    elif kind == "an instance ZIP":  # of sites at the same places
        upload(app, SITES, "plan.zip", instance_zip(tmp_path).read_bytes())
    else:
        upload(app, USERS, "u.csv", ONE_USER)
    assert ("and will go" in words(app)) != stay
    assert bool(used(app).pins) == bool(plan_of(app).changes.without) == stay
    assert press(app, "Undo").session_state["work"] is before


@pytest.mark.parametrize("order", ["ZIP first", "ZIP in use", "ZIP last"])
def test_a_users_file_beside_a_zip_is_used(order, tmp_path):
    app, content = your_data(), instance_zip(tmp_path).read_bytes()
    if order != "ZIP last":
        upload(app, USERS, "plan.zip", content)
    if order == "ZIP in use":
        assert used(app).data.dataset.name == "plan.zip"
    upload(app, USERS, "u.csv", ONE_USER)
    if order == "ZIP last":
        upload(app, LINKS, "plan.zip", content)
    labelled(app.text_input, "Resource columns").set_value("cpu").run()
    dataset = used(app).data.dataset
    assert (dataset.name, dataset.resources) == ("plan.zip + u.csv", ("cpu",))
    assert (len(dataset.sites), len(dataset.users)) == (3, 1) and "was solved" in dataset.notes[-1]


def test_a_zips_links_to_users_who_are_gone_can_be_skipped_or_left_out(tmp_path):
    content = instance_zip(tmp_path, links=EXAMPLES / "links.csv").read_bytes()
    app = upload(upload(your_data(), SITES, "plan.zip", content), USERS, "u.csv", ONE_USER)
    assert "no user has the id 'u2'" in words(app)
    labelled(app.text_input, "Assume").set_value("skip-unknown").run()
    assert len(used(app).data.dataset.links.pairs) == 2
    app.toggle[LINKS].set_value(False).run()
    assert used(app).data.dataset.links is None


def test_a_project_in_a_slot_leads_to_open():
    app = upload(your_data(), USERS, "work.eua", "PK")
    assert "work.eua is a project, not a data file; give it to Open" in words(app)
    assert "is a project" not in words(upload(app, USERS, "u.csv", ONE_USER))


def test_an_upload_is_held_by_the_draft_alone():
    app = upload(your_data(), USERS, "u.csv", ONE_USER)
    assert [each.value for each in app.file_uploader if each.value] == []
    assert app.toggle and not press(app, "Start again").toggle


def test_undo_takes_back_the_return_to_melbourne():
    app = upload(your_data(), USERS, "u.csv", ONE_USER)
    own = used(app)
    assert press(app, "Back to Melbourne").session_state["work"].data.dataset.melbourne
    assert press(app, "Undo").session_state["work"] is own


def test_users_who_must_be_served_are_picked_by_a_value():
    users = "id,lat,lon,tier\na,-37.816,144.958,free\nb,-37.814,144.963,premium\n"
    app = upload(your_data(), USERS, "users.csv", users)
    picker(app, r"must\_serve").set_value("3").run()
    labelled(app.text_input, r"Value for must\_serve").set_value("premium").run()
    assert used(app).data.dataset.users["must_serve"].tolist() == [False, True]
