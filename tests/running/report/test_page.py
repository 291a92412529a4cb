"""The demo's report in Chromium."""

import csv
import io

import pytest

PANELS = {
    "market": "indices money sold growth_map ranking",
    "release": "latest contributions releases",
    "homes": "home parts comparables value_map",
    "ratios": "ratio_deciles ratio_map ratio_groups standard",
    "models": "coefficients floors premiums submarkets methods comparison simulations",
    "data": "volume funnel fits",
}
SEGMENT = "area 002 / flat"


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


@pytest.mark.parametrize("width", [1400, 390])
def test_every_tab_draws_offline_and_fits_its_screen(browser, report, width):
    browser.open(report, width)
    assert browser.run('return texts("nav a")') == [name.title() for name in PANELS]
    for name, expected in PANELS.items():
        found = browser.run(f"""
            await tab("{name}");
            const panels = [...document.querySelectorAll(".tab:not([hidden]) section[id]")];
            for (const panel of panels) panel.querySelector("details").open = true;
            await settle();
            const marks = (chart) => [...chart.querySelectorAll(".trace path")].filter((path) => path.getBBox().width);
            const isDrawn = (panel) => panel.querySelector("tbody tr")
                && [...panel.querySelectorAll(".chart")].every((chart) => marks(chart).length);
            return {{
                drawn: panels.filter(isDrawn).map((panel) => panel.id),
                blank: panels.filter((panel) => !isDrawn(panel)).map((panel) => panel.id),
                overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
                broken: /NaN|undefined|Infinity/.test(one("main").innerText),
            }}
        """)
        assert set(expected.split()) <= set(found.pop("drawn"))
        assert found == {"blank": [], "overflow": 0, "broken": False}
    assert [url for url in browser.requests if not url.startswith("data:")] == [report.as_uri()]
    assert report.stat().st_size < 6_500_000


def test_segments_are_compared_in_the_chart_the_table_and_the_csv(browser, demo, report, tmp_path):
    browser.open(report).run(f"""
        await choose("indices", "fit_name", "local_hrs");
        await choose("indices", "compare", "{SEGMENT}");
        one("#indices details").open = true;
    """)
    expected = demo[2].rows(
        """select segment, period_start::varchar, index_value, conf_low, conf_high from price_indices
        where fit_name = 'local_hrs' and segment in ('all', ?) order by 1, 2""",
        SEGMENT,
    )
    rows = rows_of(browser.download("indices", tmp_path))
    assert [(row["segment"], row["period_start"]) for row in rows] == [row[:2] for row in expected]
    assert [float(row["index_value"]) for row in rows] == pytest.approx(
        [row[2] for row in expected], rel=1e-5
    )
    assert browser.run('return texts("#indices tbody tr").length') == len(expected)

    labels = {name: figures for name, figures, *_ in browser.hover("indices", 0.5)}
    assert len(labels) == 2
    for name, figures in labels.items():
        segment, quarter = name.split(", Q")
        start = f"{quarter[2:]}-{3 * int(quarter[0]) - 2:02}-01"
        (row,) = (row[2:] for row in expected if row[:2] == (segment, start))
        assert figures == "{:.1f} ({:.1f} to {:.1f})".format(*row)

    left = browser.run(
        'one("#indices .legend button").click(); return texts("#indices tbody td:first-child")'
    )
    assert set(left) == {SEGMENT}


def test_dragging_zooms(browser, report):
    span = """await settle();
        const [from, to] = one("#indices .chart").layout.xaxis.range; return new Date(to) - new Date(from)"""
    before = browser.open(report).run(span)
    browser.mouse("mousePressed", "indices", 0.5, 0.5, button="left", clickCount=1)
    browser.mouse("mouseMoved", "indices", 0.75, 0.5, button="left")
    browser.mouse("mouseReleased", "indices", 0.75, 0.5, button="left", clickCount=1)
    assert browser.run(span) == pytest.approx(before / 4, rel=0.05)


def test_a_map_has_equal_axes_and_each_area_where_its_sales_are(browser, demo, report):
    scales = browser.open(report).run("""
        const {xaxis, yaxis} = one("#growth_map .chart")._fullLayout;
        return [xaxis, yaxis].map((axis) => axis._length / (axis.range[1] - axis.range[0]))
    """)
    assert scales[0] == pytest.approx(scales[1], rel=0.01)
    area = demo[2].value("select arg_max(area, y - abs(x - (select avg(x) from sales))) from sales")
    change = demo[2].value(
        """select arg_max(annual_return, period_start) from index_returns
        where fit_name = 'local_hrs' and segment = ? and flag is distinct from 'provisional'""",
        f"{area} / all",
    )
    ((name, figures, *_),) = browser.hover("growth_map", 0.5, 0.22)
    assert name == area
    assert float(figures.split("%")[0].replace("−", "-")) == pytest.approx(100 * change, abs=0.051)


def test_one_home_has_its_value_parts_and_comparables(browser, demo, report, tmp_path):
    home, caption, steps, dots = browser.open(report).run("""
        await tab("homes");
        const home = texts("#home select[name=property_id] option")[7];
        await choose("home", "property_id", home);
        const drawn = (panel) => one(`#${panel} .chart`).data[0].x;
        return [home, one("#home .caption").textContent, drawn("parts"), drawn("comparables")]
    """)
    own = "where fit_name = 'homes' and property_id = ?"
    value = demo[2].value(f"select value from property_values {own}", home)
    assert f"Home {home}, " in caption
    assert f"is worth {float(f'{value:.3g}'):,.0f} in December 2024" in caption
    amounts = demo[2].column(f"select amount from value_parts {own} order by step", home)
    assert steps == pytest.approx([*amounts, value], abs=0.1)
    comparables = demo[2].rows(
        f"select sold_property_id, adjusted_price from comparable_sales {own} order by rank", home
    )
    assert dots == pytest.approx([price for _, price in comparables])
    rows = rows_of(browser.download("comparables", tmp_path))
    assert [row["comparable"] for row in rows] == [name for name, _ in comparables]
    total = demo[2].value("select count(value) from property_values where fit_name = 'homes'")
    assert browser.run('return texts("#home .cut")') == [
        f"Only 400 of {total:,} valued homes, a random sample, are here. The table property_values has them all."
    ]


def test_contributions_add_up_to_the_whole_markets_change(browser, demo, report):
    line = """await tab("release"); await choose("contributions", "level", "area / property_type");
        return one("#contributions .chart").data.at(-1).y"""
    assert browser.open(report).run(line) == pytest.approx(
        demo[2].column("""select annual_return from index_returns
            where fit_name = 'local_hrs' and segment = 'all' and annual_return is not null order by period_start"""),
        abs=1e-5,
    )


def test_provisional_and_flagged_values_look_so(browser, altered):
    report = altered("""
        update price_indices set flag = 'provisional', is_provisional = true where period_start >= '2024-07-01';
        update price_indices set flag = 'thin' where period_start = '2020-01-01';
    """)
    solid, symbols, keys = browser.open(report).run("""
        const [, solid, dotted] = one("#indices .chart").data;
        return [solid.y, dotted.marker.symbol, one("#indices .keys").textContent]
    """)
    assert [value is None for value in solid[-3:]] == [False, True, True]
    assert (symbols[20], symbols[-1]) == ("diamond", "circle-open")
    assert keys == "○ Dotted: provisional. ◆ Doubtful: very few sales."
    assert browser.hover("indices", 0.95)[0][2] == "provisional"


def test_users_text_stays_text(browser, altered, tmp_path):
    text = '=1+1,"<b>%{y}</b><a href="x">&lt;</a></script><img src=x>$style'
    columns = {
        "fit_name": "fits price_indices market_prices index_returns index_segments index_evaluation "
        "index_contributions coefficients school_premiums property_values value_parts comparable_sales",
        "term": "coefficients",
        "property_id": "property_values value_parts comparable_sales",
        "sold_property_id": "comparable_sales",
        "part": "value_parts",
        "scenario": "simulation_rounds simulation_summary",
        "rule": "cleaning_funnel",
        "area": "sales",
    }
    updates = [
        f"update {each} set {name} = '{text}' || {name}" for name in columns for each in columns[name].split()
    ]
    updates += [
        f"update {table} set {name} = '{text}' || {name} where {name} like 'area%'"
        for table in (
            "price_indices",
            "market_prices",
            "index_returns",
            "index_contributions",
            "index_segments",
            "property_values",
        )
        for name in ["segment", *["by_value"] * (table == "index_segments")]
    ]
    browser.open(altered(";".join([*updates, "update fits set status = 'warning', message = fit_name"])))
    assert browser.run("""
        for (const name of texts("nav a").reverse()) await tab(name.toLowerCase());
        await choose("indices", "compare", texts("#indices select[name=compare] option")[1]);
        return document.querySelectorAll("main a:not(.modebar-btn), img, b, tspan[style*=bold]").length
    """) == 0  # fmt: skip
    start = text[:16]
    for panel in ("indices", "growth_map"):
        assert any(label[0].startswith(start) for label in browser.hover(panel, 0.5, 0.3))
    assert all(tick.startswith(start) for tick in browser.run('return texts("#ranking .ytick")'))
    last = rows_of(browser.download("indices", tmp_path))[-1]
    assert (last["fit_name"], last["segment"]) == (f"'{text}local_hrs", f"'{text}area 001 / all")


@pytest.mark.slow
def test_many_segments_are_cut_to_the_busiest_and_the_page_says_so(browser, altered):
    copies = """
        insert into {0} select {0}.* replace (segment || copy as segment {1})
        from {0}, range(90) as copies(copy) where fit_name = 'local_bmn';
    """
    report = altered(copies.format("price_indices", ", copy as n_pairs") + copies.format("index_returns", ""))
    offered, note = browser.open(report).run("""
        await choose("indices", "fit_name", "local_bmn");
        return [texts("#indices select[name=compare] option"), one("#indices .cut").textContent]
    """)
    assert note.startswith(f"Only {len(offered):,} of ")
    assert note.endswith("segments, the busiest, are here. The table price_indices has them all.")
    assert (f"{SEGMENT}89" in offered, f"{SEGMENT}0" in offered) == (True, False)
    assert report.stat().st_size < 11_000_000
