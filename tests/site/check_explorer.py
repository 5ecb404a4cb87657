"""Drive the front page's explorer, and compare its numbers with taulib: `make test-site`."""

import json
import re

import numpy as np
import pytest
from site_fixtures import SITE, settle, watched

from taulib import MM1K, TauMatrix

pytest_plugins = ["site_fixtures"]
pytestmark = pytest.mark.xdist_group("explorer")  # one browser is enough

FRONT = "book/index.html"
COUNTS = ["No outliers", "One outlier", "Two outliers"]
VALUE_ERROR, VECTOR_ERROR = 1e-14, 1e-11
# Each preset's n, eps and phi, and the signs of the outliers that its name promises.
PRESETS = {
    "No outlier": ((12, 0, 0), []),
    "One outlier": ((12, 4, 0), [1]),
    "One on each side": ((12, 4, -2), [-1, 1]),
    "Twin outliers": ((12, 2, 2), [1, 1]),
    "A queue": ((12, 2, 0.5), [1]),
}
OPENING = (12, 4, 0, 11)

# As JSON, which Playwright carries much faster than it does an array.
SHOWN = """() => {
    const all = selector => [...document.querySelectorAll(`.tau-explorer ${selector}`)];
    const values = plot => all(`${plot} [data-value]`).map(e => Number(e.dataset.value));
    return JSON.stringify({
        inputs: all('input').map(e => Number(e.value.replace(',', '.'))),
        values: values('.spectrum'),
        vector: values('.vector'),
        diamonds: all('.spectrum .outlier').length,
        summary: all('.summary')[0].textContent,
        code: all('pre')[0].textContent,
    });
}"""

# Enter n, eps, phi and k as the browser would, but faster than by keystrokes.
ENTER = """numbers => document.querySelectorAll('.tau-explorer input').forEach((input, i) => {
    if (input.value === String(numbers[i])) return;
    input.value = numbers[i];
    input.dispatchEvent(new Event('input', {bubbles: true}));
})"""

# Collect what a screen reader would say: the text of each live region, whenever it changes.
LISTEN = """() => {
    window.heard = [];
    for (const region of document.querySelectorAll('.tau-explorer :is([role=status], [aria-live])'))
        new MutationObserver(() => heard.push(region.textContent))
            .observe(region, {childList: true, characterData: true, subtree: true});
}"""

SHADES_UNDER_HANDLE = """() => {
    const {cx, cy} = document.querySelector('.tau-explorer .handle');
    const point = new DOMPoint(cx.baseVal.value, cy.baseVal.value);
    const shades = [...document.querySelectorAll('.tau-explorer .shade')];
    return shades.filter(shade => shade.isPointInFill(point)).length;
}"""

# Scroll down through the explorer and back up. List each part of it that is under something else,
# apart from the bar at the top of the window, and the map's transparent grip.
COVERED = """async () => {
    const root = document.querySelector('.tau-explorer'), covered = new Set();
    const start = root.getBoundingClientRect().top + scrollY - innerHeight;
    const stops = [];
    for (let y = start; y < start + root.offsetHeight + innerHeight; y += 150) stops.push(y);
    for (const y of [...stops, ...stops.toReversed()]) {
        scrollTo({top: y, behavior: 'instant'});
        await new Promise(done => requestAnimationFrame(() => setTimeout(done)));
        for (const part of root.querySelectorAll('p:not(.visually-hidden), svg, input, button')) {
            const box = part.getBoundingClientRect();
            for (const a of [0.1, 0.5, 0.9]) for (const b of [0.1, 0.5, 0.9]) {
                const point = [box.x + a * box.width, box.y + b * box.height];
                if (point[1] < 0) continue;  // above the window, where the skip link waits unseen
                const top = document.elementFromPoint(...point);
                if (!box.height || !top || top.closest('.bd-header-article, .grip')) continue;
                if (!part.contains(top) && !top.contains(part)) covered.add(top.outerHTML);
            }
        }
    }
    return [...covered];
}"""


def seeded(count):
    rng = np.random.default_rng(2020)
    for _ in range(count):
        corners = rng.uniform(-1, 1, 2) * rng.choice([1.5, 5])
        yield int(rng.integers(2, rng.choice([12, 129]))), *corners.tolist()


def at_the_edge():
    """Matrices with the eigenvalue 2 or -2 by (4.7), and their neighbours on both sides."""
    yield from [(20, 1.05, 0), (4, 1.25, 0), (12, 1, 1), (12, -1, -1), (2, 3, 3), (2, -3, -3)]
    for n in 2, 3, 7, 20, 128:
        for phi in -2, 0, 1, 3:
            eps = (n + 1 / ((n - 1) * phi - n)) / (n - 1)
            for nudge in -1e-12, 0, 1e-12:
                yield from [(n, eps + nudge, phi), (n, -phi, -eps - nudge)]


CASES = {
    "seeded": list(seeded(60)),
    "twins": [(n, c, c) for n in (2, 3, 9, 60, 127, 128) for c in (1.02, 1.6, 3, 5, -1.6, -5)],
    "nearly-twins": [
        (n, c, c + gap)
        for n in (12, 23, 50, 128)
        for c in (2, -3)
        for gap in (1e-6, -1e-11, 5e-16, -5e-16)
    ],
    "edge": list(at_the_edge()),
    "zero-pivots": [(n, e, f) for n in (2, 3, 5, 8) for e in (-1, 0, 1, 5) for f in (-5, -1, 0)],
}


@pytest.fixture
def front(page, address):
    page.goto(address + FRONT)
    return page


def field(page, name):
    return page.get_by_role("spinbutton", name="size n" if name == "n" else name, exact=True)


def read(page):
    return json.loads(page.evaluate(SHOWN))


def agrees(page):
    return checked_inputs(read(page))


def checked_inputs(shown):
    """Check that the plots and the summary are those of the inputs, and return the inputs."""
    n, eps, phi, k = inputs = shown["inputs"]
    T, case = TauMatrix(n, eps, phi), str(inputs)
    np.testing.assert_allclose(shown["values"], T.eigenvalues(), 0, VALUE_ERROR, err_msg=case)
    np.testing.assert_allclose(shown["vector"], T.eigh(k)[1], 0, VECTOR_ERROR, err_msg=case)
    count = len(T.outliers()[0])
    assert shown["diamonds"] == count, case
    assert shown["summary"].startswith(COUNTS[count]), case
    if eps == phi:
        parity = 1 if "is even" in shown["summary"] else -1
        vector = np.array(shown["vector"])
        np.testing.assert_allclose(vector[::-1], parity * vector, 0, VECTOR_ERROR, err_msg=case)
    return tuple(inputs)


def on_map(page, eps, phi):
    """Return where a pair of corners is in the window."""
    frame = page.locator(".tau-explorer .map .frame")
    frame.evaluate("e => e.scrollIntoView({block: 'center', behavior: 'instant'})")
    box = frame.evaluate("e => e.getBoundingClientRect().toJSON()")
    return {
        "x": box["x"] + box["width"] * (5 + eps) / 10,
        "y": box["y"] + box["height"] * (5 - phi) / 10,
    }


@pytest.mark.parametrize("kind", CASES)
def test_numbers_are_taulibs(front, kind):
    rng = np.random.default_rng(0)
    cases = [
        (n, eps, phi, k)
        for n, eps, phi in CASES[kind]
        for k in {0, 1, int(rng.integers(n)), n - 2, n - 1}
    ]
    in_turn = f"cases => cases.map(numbers => (({ENTER})(numbers), ({SHOWN})()))"
    results = front.evaluate(in_turn, [*map(list, cases)])  # in one call, so none is painted
    assert [checked_inputs(json.loads(shown)) for shown in results] == cases


def test_the_map_counts_the_outliers(front):
    for n, eps, phi in CASES["seeded"]:
        front.evaluate(ENTER, [n, eps, phi, 0])
        assert front.evaluate(SHADES_UNDER_HANDLE) == len(TauMatrix(n, eps, phi).outliers()[0])


def test_marks_stand_where_the_axes_say(front):
    front.get_by_role("button", name="One on each side").click()
    for plot, first in (".spectrum", 0), (".vector", 1):
        ticks = front.locator(f".tau-explorer {plot} text:not(.name, .band + text)").evaluate_all(
            "all => all.map(e => [e.matches('.y'), e.textContent.replace('−', '-'),"
            " e.getAttribute('x'), e.getAttribute('y') - 4])"  # a label hangs below its tick
        )
        marks = front.locator(f".tau-explorer {plot} [data-value]").evaluate_all(
            "all => all.map(e => [e.dataset.value, e.transform.baseVal[0].matrix.e,"
            " e.transform.baseVal[0].matrix.f])"
        )
        (upright, label, x, y), (values, xs, ys) = (np.array(a, float).T for a in (ticks, marks))
        across = np.polyfit(x[upright == 0], label[upright == 0], 1)
        up = np.polyfit(y[upright == 1], label[upright == 1], 1)
        assert np.polyval(across, xs) == pytest.approx(first + np.arange(12), abs=1e-4)
        assert np.polyval(up, ys) == pytest.approx(values, abs=1e-4)


@pytest.mark.parametrize("name", PRESETS)
def test_a_preset_and_its_python(front, name):
    field(front, "n").fill("5")
    front.get_by_role("button", name=name).press("Enter")
    matrix, signs = PRESETS[name]
    assert agrees(front)[:3] == matrix
    assert front.locator(".tau-explorer [aria-pressed=true]").inner_text() == name

    shown, printed = read(front), []
    exec(shown["code"], {"print": lambda *results: printed.extend(results)})
    values, outliers, (value, vector) = printed
    assert shown["values"] == pytest.approx(values, abs=VALUE_ERROR)
    assert shown["vector"] == pytest.approx(vector, abs=VECTOR_ERROR)
    assert np.sign(outliers).tolist() == signs
    assert f"is {round(value, 3)}.".replace("-", "−") in shown["summary"]


def test_it_opens_on_one_outlier_and_short_numbers(front):
    assert agrees(front) == OPENING
    assert read(front)["summary"].strip() == "One outlier: 4.25. The ringed eigenvalue is 4.25."


def test_an_outlier_is_never_shown_as_2(front):
    front.evaluate(ENTER, [20, 1.0501, 0, 19])
    (outlier,), _ = TauMatrix(20, 1.0501, 0).outliers()
    assert round(outlier, 4) == 2
    assert read(front)["summary"].startswith(f"One outlier: {outlier:.5f}.")


def test_the_squared_eigenvector_is_the_queue_s_steady_state(front):
    front.get_by_role("button", name="A queue").click()
    shown = read(front)
    assert "squared entries give the share of time" in shown["summary"]
    queue = MM1K(arrival=1, service=4, capacity=11)
    assert np.square(shown["vector"]) == pytest.approx(queue.stationary(), abs=VECTOR_ERROR)


@pytest.mark.parametrize("control", ["map", "slider", "keys", "field"])
def test_a_screen_reader_hears_only_the_result(page, address, control):
    page.clock.install(time=0)
    page.goto(address + FRONT)
    page.clock.pause_at(3600)  # from here on, time passes only when the test says so
    page.evaluate(LISTEN)

    if control == "map":
        path = [on_map(page, eps, 0) for eps in (3, 2, 1)]
    elif control == "slider":
        slider = page.get_by_role("slider", name="eigenvector k")
        slider.evaluate("e => e.scrollIntoView({block: 'center', behavior: 'instant'})")
        box = slider.bounding_box()
        path = [{"x": box["x"] + box["width"] / k, "y": box["y"] + 10} for k in (2, 3, 4)]

    if control in ("map", "slider"):
        page.mouse.move(**path[0])
        page.mouse.down()
        for point in path:
            page.mouse.move(**point)
            page.clock.run_for(2000)  # a slow hand
        assert page.evaluate("heard") == []
        page.mouse.up()
    else:
        target = page.locator(".tau-explorer .map") if control == "keys" else field(page, "ε")
        for _ in range(3):
            target.press("ArrowDown")
            page.clock.run_for(100)

    page.clock.run_for(2000)
    assert agrees(page) != OPENING
    (sentence,) = page.evaluate("heard")
    assert sentence.startswith("ε = ") and sentence.endswith(read(page)["summary"])


def test_mouse(front):
    front.mouse.move(**on_map(front, 0, 0))
    assert agrees(front) == OPENING
    front.mouse.down()
    front.mouse.move(**on_map(front, 3, -2), steps=3)
    assert agrees(front) == (12, 3, -2, 11)
    front.mouse.move(**on_map(front, 5.5, -7))
    front.mouse.up()
    front.mouse.move(**on_map(front, 0, 0))
    assert agrees(front) == (12, 5, -5, 11)
    fifth = front.locator(".tau-explorer .spectrum [data-value]").nth(4)
    fifth.evaluate("e => e.scrollIntoView({block: 'center', behavior: 'instant'})")
    fifth.click(force=True)
    assert agrees(front) == (12, 5, -5, 4)


def swipe(page, path):
    screen = page.context.new_cdp_session(page)
    for kind, point in zip(["touchStart", *["touchMove"] * 3], path, strict=True):
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})
    screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


@pytest.fixture
def phone(browser, address):
    with watched(browser, address, width=360, has_touch=True, is_mobile=True) as page:
        page.goto(address + FRONT)
        settle(page)
        yield page


def test_a_tap_moves_the_point_and_a_finger_drags_it(phone):
    path = [on_map(phone, -corner, corner) for corner in (-3, -1, 1, 2.5)]
    scroll = phone.evaluate("scrollY")
    phone.touchscreen.tap(**path[0])
    assert agrees(phone) == (12, 3, -3, 11)
    swipe(phone, path)
    assert agrees(phone) == (12, -2.5, 2.5, 11)
    assert phone.evaluate("scrollY") == scroll


@pytest.mark.parametrize("eps", [-2, -6], ids=["on the map", "on its label"])
def test_any_other_swipe_scrolls(phone, eps):
    path = [on_map(phone, eps, phi) for phi in (-3, -1, 1, 3)]
    scroll = phone.evaluate("scrollY")
    swipe(phone, path)
    phone.wait_for_function(f"scrollY > {scroll}")
    assert agrees(phone) == OPENING


@pytest.mark.parametrize("width, height", [(375, 553), (320, 454), (390, 664), (390, 750)])
def test_a_phone_shows_the_map_and_the_spectrum_together(phone, width, height):
    phone.set_viewport_size({"width": width, "height": height})
    bar, top, spectrum = (
        phone.locator(part).bounding_box() for part in (".bd-header-article", ".map", ".spectrum")
    )
    assert bar["height"] + spectrum["y"] + spectrum["height"] - top["y"] <= height + 30  # its label


def test_an_outlier_s_formula_is_called_a_limit(phone):
    phone.touchscreen.tap(**on_map(phone, -2, 0.5))
    readout = phone.locator(".readout span").all_inner_texts()
    assert readout == ["ε = −2, limit ε + 1/ε = −2.5", "φ = 0.5"]


@pytest.mark.parametrize("width, height", [(320, 560), (390, 844), (768, 600), (1300, 900)])
def test_nothing_in_it_is_covered_at_any_scroll(front, width, height):
    front.set_viewport_size({"width": width, "height": height})
    settle(front)
    assert front.evaluate(COVERED) == []


def test_the_fields_agree_with_the_plots_after_back(front, address):
    front.get_by_role("button", name="Twin outliers").click()
    front.goto(f"{address}book/terms.html")
    front.go_back()
    front.wait_for_url("**/index.html")  # go_back may return on a change of the history's state
    settle(front)
    assert agrees(front) in (OPENING, (12, 2, 2, 11))  # a browser may keep the page, or reload it


def test_the_ring_stays_at_its_end_while_a_size_is_typed(front):
    front.get_by_role("button", name="Twin outliers").click()
    k = agrees(front)[3]
    field(front, "n").clear()
    front.keyboard.type("20")  # by way of n = 2
    assert agrees(front) == (20, 2, 2, k + 8)


@pytest.mark.parametrize(
    "text, value", [("0,5", 0.5), ("-8/5", -1.6), ("-1,25", -1.25), ("−.5", -0.5), (" 2 ", 2)]
)
def test_a_corner_is_read_as_people_type_it(front, text, value):
    field(front, "ε").clear()
    front.keyboard.type(text)
    assert f"eps={value}," in read(front)["code"]


def test_keyboard(front):
    field(front, "φ").fill("0")
    for key in "Tab", "ArrowRight", "ArrowRight", "ArrowLeft", "ArrowUp", "Shift+ArrowDown":
        front.keyboard.press(key)
    assert agrees(front) == (12, 4.05, -0.45, 11)
    field(front, "n").press("ArrowUp")
    assert agrees(front) == (13, 4.05, -0.45, 12)
    for key in "Home", "ArrowRight":
        front.get_by_role("slider", name="eigenvector k").press(key)
    field(front, "n").press("ArrowDown")
    assert agrees(front) == (12, 4.05, -0.45, 1)


def test_bad_input_is_named_and_changes_nothing(front):
    before, problem = read(front), front.locator(".tau-explorer .problem")
    bad = {
        "n": ["", "1", "129", "7.5", "12.00000001"],
        "ε": ["", "-", "5.01", "1,2,3", "1/0", "1/2/3"],
        "φ": ["1e999"],
    }
    for name, texts in bad.items():
        for text in texts:
            field(front, name).clear()
            front.keyboard.insert_text(text)
            assert re.match(f"(The size )?{name} must be", problem.inner_text()), text
            assert "Still showing n = 12, ε = 4," in problem.inner_text()
            assert field(front, name).get_attribute("aria-invalid") == "true"
            assert read(front) | {"inputs": 0} == before | {"inputs": 0}
            front.get_by_role("button", name="One outlier").click()
            assert problem.inner_text() == ""
            assert read(front) == before


def test_it_works_from_a_file(browser):
    with watched(browser, SITE.as_uri()) as page:
        page.goto((SITE / FRONT).as_uri())
        assert agrees(page) == OPENING


def test_print_keeps_the_picture(front):
    picture, explorer = front.locator(".tau-overview img"), front.locator(".tau-explorer")
    assert explorer.is_visible() and not picture.is_visible()
    front.emulate_media(media="print")
    assert picture.is_visible() and not explorer.is_visible()


def test_a_browser_without_scripts_keeps_the_picture(browser, address):
    with watched(browser, address, java_script_enabled=False) as page:
        page.goto(address + FRONT)
        assert page.locator(".tau-overview img").is_visible()
        assert page.locator(".tau-explorer").count() == 0


def test_only_the_front_page_loads_it():
    loads = re.compile(rb"<script[^>]*explorer\.js").search
    pages = [file for file in SITE.rglob("*.html") if loads(file.read_bytes())]
    assert pages == [SITE / FRONT]
