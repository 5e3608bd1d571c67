import shutil

import pytest

NOT_THE_LIBRARY = ("test_benchmarks", "test_course", "test_gallery", "test_site", "classroom")


def pytest_addoption(parser):
    summary = "leave out the tests of the benchmarks, the course, the gallery and the site"
    parser.addoption("--library", action="store_true", help=summary)


def pytest_ignore_collect(collection_path, config):
    if config.getoption("--library") and collection_path.name.startswith(NOT_THE_LIBRARY):
        return True
    return None


@pytest.fixture(params=["python", "compiled"])
def engine(request, monkeypatch):
    """Runs a test twice. Left alone, small problems would never reach the machine code."""
    monkeypatch.setenv("TREEOT_ENGINE", request.param)


@pytest.fixture(scope="module")
def browser():
    """The system's Chromium. One for each module, as Playwright holds the thread's event loop."""
    names = ["chromium", "chromium-browser", "google-chrome"]
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        pytest.skip(f"needs a browser, and none of {', '.join(names)} is on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)
