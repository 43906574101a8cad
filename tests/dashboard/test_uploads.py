from eua.dashboard.hosting import uploads


def test_what_is_held_is_bounded_and_expires(stand_in, monkeypatch):
    monkeypatch.setattr(uploads, "_MOST_UPLOADS", 2)
    first, second = uploads.keep(stand_in), uploads.keep(stand_in)
    assert uploads.fetch(first) is stand_in and uploads.fetch("a guess") is None
    third = uploads.keep(stand_in)
    assert [uploads.fetch(each) for each in (first, second, third)] == [stand_in, None, stand_in]
    monkeypatch.setattr(uploads, "LIFETIME_SECONDS", -1)
    assert uploads.fetch(third) is None
