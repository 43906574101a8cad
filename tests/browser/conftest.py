import pytest

from tests.browser.driver import Visitor, chromium, chromium_path, serve


@pytest.fixture(scope="package")
def browser():
    pytest.importorskip("playwright", reason="needs Playwright")
    if not chromium_path():
        pytest.skip("needs Chromium: put it on PATH, or set EUA_CHROMIUM")
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="package")
def address(browser, tmp_path_factory):
    with serve(cwd=tmp_path_factory.mktemp("elsewhere")) as (address, _):
        yield address


@pytest.fixture
def visit(browser, address):
    visitors = []

    def visit(path="", **options):
        url = path if path.startswith(("http:", "file:")) else f"{address}/{path}"
        visitors.append(Visitor(browser, url, **options))
        return visitors[-1]

    yield visit
    problems = [problem for visitor in visitors for problem in visitor.problems]
    for visitor in visitors:
        problems += visitor.page.get_by_test_id("stException").all_inner_texts()
        visitor.context.close()
    assert problems == []
