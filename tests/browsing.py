"""How the tests of the explorers open a page and point at it."""

PHONE = {"viewport": {"width": 340, "height": 700}, "has_touch": True, "is_mobile": True}


def visitor(browser, tmp_path):
    """Opens an explorer or some HTML. A script error, or a request for anything, fails the test."""
    pages, trouble = [], []

    def open_page(content, **options):
        path = tmp_path / f"{len(pages)}.html"
        if isinstance(content, str):
            path.write_text(f"<!doctype html><meta charset=utf-8>{content}", encoding="utf-8")
        else:
            content.save(path)
        page = browser.new_page(**{"reduced_motion": "reduce", **options})
        pages.append(page)
        page.on("pageerror", trouble.append)
        page.on("console", trouble.append)  # such as a NaN among a mark's coordinates
        page.on("request", lambda sent: sent.is_navigation_request() or trouble.append(sent))
        page.goto(path.as_uri())
        if options.get("java_script_enabled", True):
            page.wait_for_selector("#graph path", state="attached")
        return page

    yield open_page
    for page in pages:
        page.close()
    assert trouble == []


def edge_point(page, G, edge):
    """A point on the drawing of an edge, away from the middle where diagonals cross."""
    mark = page.locator(f'[data-edge="{list(G.edges).index(edge)}"]')
    return mark.evaluate("""mark => {
        const {x, y} = mark.getPointAtLength(0.4 * mark.getTotalLength())
            .matrixTransform(mark.getScreenCTM());
        return [x, y];
    }""")


def centre(mark):
    box = mark.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
