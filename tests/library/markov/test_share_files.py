"""taulib/_shares/: headers, layouts and files as people save them."""

import io
import random
import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from taulib.top_shares import load

ROWS = [[1980, 32.5, 8.25, 2.125], [1990, 36.0, 12.5, 4.75], [2018, 48.0, 22.0, 11.0]]
NUMBERS = "".join(",".join(map(str, row)) + "\n" for row in ROWS)
PLAIN = "Year,Top 10%,Top 1%,Top 0.1%\n" + NUMBERS
PERCENTILES = {"p90p100": "Top 10%", "p99p100": "Top 1%", "p99.9p100": "Top 0.1%"}
LONG = [
    (year, percentile, round(share / 100, 5))
    for year, *shares in ROWS
    for percentile, share in zip(PERCENTILES, shares, strict=True)
]
TITLE = "Downloaded from wid.world on 01-02-2026 at 10:11:12\n"

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **options):
        path = tmp_path / "my file.csv"
        path.write_bytes(text if isinstance(text, bytes) else text.encode(encoding))
        return load(str(path), **options)

    return read


def assert_clean(series):
    assert series.years.tolist() == [1980, 1990, 2018]
    assert_allclose(100 * series.shares[:3].T, np.array(ROWS)[:, 1:])


def read_with_a_doubt(attempt, doubt):
    """Return what is read, with the one warning that says this."""
    with pytest.warns(UserWarning, match=doubt) as caught:
        series = attempt()
    assert len(caught) == 1 and caught[0].filename == __file__
    return series


def as_file_and_frame(text, read):
    separator = max(",;\t", key=text.count)
    frame = pd.read_csv(io.StringIO(text), sep=separator)
    return lambda: read(text), lambda: load(frame)


def bulk(country="XX", variables=("shwealj992",), end=""):
    lines = []
    for year, percentile, share in LONG:
        lines += [f"{country};{v};{percentile};{year};{share};992;j{end}" for v in variables]
        lines.append(f"{country};ahwealj992;{percentile};{year};{1e4 / share};992;j{end}")
        lines.append(f"{country};{variables[0]};{percentile[:-3]}99.99;{year};0.01;992;j{end}")
    return "country;variable;percentile;year;value;age;pop" + end + "\n" + "\n".join(lines) + "\n"


def site(end=""):
    cell = '"sptinc_{0}_z_DE\nPre-tax national income\n{1} | share\n"'
    return "".join(
        f"Germany ;{cell.format(p, PERCENTILES[p])};{p};{year};{share}{end}\n"
        for year, p, share in LONG
    )


def wide():
    header = (
        'Percentile;Year;"shweal_z_CH\nNet wealth\nTop 1% | share\nSwitzerland";"shweal_z_FR\n"'
    )
    blank = "".join(f"{p};1979;;\n" for p in PERCENTILES)
    return f"{header}\n{blank}" + "".join(f"{p};{year};{share};\n" for year, p, share in LONG)


def among_others(names):
    frame = pd.DataFrame(ROWS, columns=["year", *names])
    others = {"Top 5%": 30, "share_top_90_99": 24, "Bottom 10%": 1, "Top 1-0.1%": 7, "p90p99": 20}
    frame = frame.assign(**others, country="US", gini=0.4, note="a, b")
    order = list(frame.columns)
    random.Random(str(names)).shuffle(order)
    return frame[order]


@pytest.mark.parametrize("column", range(4))
@pytest.mark.parametrize("respell", [str, lambda x: x.upper().replace(".", ",").replace(" ", "_")])
def test_each_spelling_of_the_manual_is_read_in_silence(column, respell, read):
    manual = [re.findall("``(.*?)``", x) for x in load.__doc__.splitlines() if x.count("``") == 8]
    *names, last = [respell(row[column]) for row in manual]
    frame = among_others(names).assign(**{last: np.array(ROWS)[:, 3] / 2})
    for series in load(frame), load(frame.set_index("year")), read(frame.to_csv()):
        assert_clean(series)
        assert_allclose(series.shares[3], series.shares[2] / 2)


@pytest.mark.parametrize(
    "names",
    [
        ["share_top_10", "share_top_1", "share_top_0_1"],
        ["p90", "p99", "p999"],
        ["sptinc_p90p100_z", "sptinc_p99p100_z", "sptinc_p99_9p100_z"],
        ["Top.10.", "Top.1.", "Top.0.1."],
        ["Top10", "Top1", "TopPt1"],
        ["10%", "1 %", "0,1 %"],
        ["Top decile", "top one percent", "Top .1%"],
        ["Top 10%, 1980-2018", "Share (top 1%, before tax)", "Share of the richest 0.1% (pre-tax)"],
        ["top10 income", "top1 wealth", "top01 wealth"],
    ],
)
def test_other_spellings_are_found_in_any_order_with_one_warning(names, read):
    frame = among_others(names)
    doubt = re.escape(f"{names[2]!r} is the top 0.1%. Name it 'top 0.1%'")
    assert_clean(read_with_a_doubt(lambda: load(frame), doubt))
    assert_clean(read_with_a_doubt(lambda: load(frame.set_index("year")), doubt))
    assert_clean(read_with_a_doubt(lambda: read(frame.to_csv()), doubt))


@pytest.mark.parametrize(
    "names, cause",
    [
        (["Top 10%", "Top 5%", "Top 1%"], "the top 0.1% is missing.*: got .*'Top 5%'"),
        (["top1", "top01", "top001"], "the top 10% is missing"),
        (["p90", "p95", "p99"], "the top 0.1% is missing"),
        (["p90p99", "p99p100", "p99.9p100"], "top 10% is missing.*'p90p99'"),
        (["Top 10-1%", "Top 1%", "Top 0.1%"], "top 10% is missing.*added up"),
        (["top 10% less top 1%", "top 1%", "top 0.1%"], "top 10% is missing"),
        (["Top 0.1%", "Top 0.01%", "Top 0.001%"], "top 10% is missing"),
        (["Top quintile", "top 1%", "top 0.1%"], "top 10% is missing"),
    ],
)
def test_another_group_is_never_taken_for_one_of_ours(names, cause, read):
    frame = pd.DataFrame(ROWS, columns=["year", *names])
    for attempt in lambda: load(frame), lambda: read(frame.to_csv(index=False)):
        with pytest.raises(ValueError, match=cause):
            attempt()


@pytest.mark.parametrize(
    "header",
    [
        *["a,b,c", "x1,x2,x3", "1,2,3", "0.1,0.01,0.001", "s10,s1,s01", "s10,s5,s1"],
        *["Germany,France,Sweden", "Next9,RemainingTop1,TopPt1", "top10,top1,tip"],
        *["top10_992,top1_992,top01_992", "top10,top1,top.1", "top_0.1,top_0.01,top_0.001"],
        *["P90.100,P99.100,P99.9.100", "P90100,P99100,P99.9100", "p90,p99,p99p9", "10%,1%,0-1%"],
        *["percentile90,percentile99,percentile99.9", "top10.1,top1.1,top01.1"],
        *["group1,group2,group3", "series1,series2,series3", "top10,top01,top001"],
        "percentile90,percentile99,percentile99p9",
        *[f"{x},Top 1%,Top 0.1%" for x in ["Poorest 10%", "Lower 90%", "0-90%", "P90/99"]],
    ],
)
def test_any_other_header_of_three_shares_is_read_with_one_warning(header, read):
    for attempt in as_file_and_frame(f"year,{header}\n{NUMBERS}", read):
        assert_clean(read_with_a_doubt(attempt, r"'.*' is the top [01.]+%. Name it"))


@pytest.mark.parametrize(
    "text, doubt",
    [
        ("Top shares, by year,,\n" + NUMBERS, "is the top 10%"),
        ("when,top10,top1,top01\n" + NUMBERS, "years are in column 1, 'when'"),
        ("Country," + PLAIN.replace("\n", "\n,").replace(",1980", "US,1980"), "above it, 'US'"),
        (PLAIN.replace("\n2018", "\nFrance,,,\n2018"), r"goes on below \w+ \d, which has no year"),
        (PLAIN + "1990,35,,4\n", "in 1990 the top 10% hold '36.0' and not '35"),
        (PLAIN.replace("\n", ",Top 1%\n", 1).replace("5\n", "5,9\n"), "'8.25' and not '9"),
        (PLAIN.replace("\n", ",tip\n", 1).replace("5\n", "5,1\n"), "5 is not the top 0.01%"),
        ("year,s10,s1,s01,inflation\n" + NUMBERS.replace("\n", ",2\n"), "'inflation' is the top"),
    ],
)
def test_a_file_and_its_data_frame_raise_the_same_doubt(text, doubt, read):
    for attempt in as_file_and_frame(text, read):
        assert_clean(read_with_a_doubt(attempt, doubt))


@pytest.mark.parametrize(
    "text",
    [
        NUMBERS,
        ",Top 10%,Top 1%,Top 0.1%\n" + NUMBERS,
        "Top shares,,,\n" + PLAIN,
        "Top 0,1 %;Année;Top 1 %;Top 10 %\n2,125;1980;8,25;32,5\n4,75;1990;12,5;36\n11;2018;22;48",
        "Year\tTop 10%\tTop 1%\tTop 0.1%\tPeople\n"
        + NUMBERS.replace(",", "\t").replace("\n", "\t99,625,000\n"),
    ],
)
def test_a_file_and_its_data_frame_are_both_read_in_silence(text, read):
    for attempt in as_file_and_frame(text, read):
        assert_clean(attempt())


@pytest.mark.parametrize("header", ["", "year top10 top1 top01 top001\n"])
def test_a_short_row_is_named(header, read):
    text = f"{header}1915 17.58 9.22 4.36\n1917 40.3 17.6 8.4 3.3\n"
    series = read_with_a_doubt(lambda: read(text), "with 4 of 5 cells, lacks the last")
    assert_allclose(series.shares[:, 0], [0.1758, 0.0922, 0.0436, np.nan])


def test_many_doubts_make_one_short_warning(read):
    rows = "".join(f",{year},40,15,5\n" for year in range(1001, 2000))
    with pytest.warns(UserWarning) as caught:
        read(f"country,when,a,b,c,d\nUS,1000,40,15,5,2\n{rows}")
    (warning,) = caught
    assert str(warning.message).count("We assumed") == 7 and len(str(warning.message)) < 700


@pytest.mark.parametrize(
    "text",
    [
        "Top 10%, top 1%, top 0.1%\nSource: tax returns, 1980-2018\n\n" + PLAIN,
        "Year,Share,Share,Share\n" + PLAIN.removeprefix("Year"),
        "".join(f",{line},,\n,,,,,,\n" for line in PLAIN.splitlines()),
        PLAIN.replace("\n1980", "\n,%,%,%\n1970,..,–,N/A\n1980") + "\nSource: Piketty, 2014\n",
        PLAIN + PLAIN.partition("\n")[0],
        PLAIN.replace("1980", "1980-12-31").replace("1990", "1/1/1990").replace("2018", "2018.0"),
        PLAIN.replace("Top ", "top").replace(",", "   "),
        "sep=;\n" + PLAIN.replace(",", " ; "),
    ],
)
def test_a_plain_table_with_more_or_less_around_it(text, read):
    assert_clean(read(text))


@pytest.mark.parametrize("seed", range(40))
def test_any_separator_decimal_sign_and_encoding(seed, read):
    pick = random.Random(seed).choice
    separator, point, sign = pick(",;\t|"), pick(".,"), pick(["", "%", " %", "\xa0%"])
    quote = '"' if separator == point else pick(['"', ""])
    rows = [[year, *(f"{x}{sign}".replace(".", point) for x in shares)] for year, *shares in ROWS]
    header = ["Année", "Top 10%", "Top 1%", f"Top 0{point}1%"]
    lines = [separator.join(f"{quote}{x}{quote}" for x in row) for row in [header, *rows]]
    text = pick(["\n", "\r\n", "\r"]).join(pick([[], ["Inégalités", ""]]) + lines)
    assert_clean(read(text, pick(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))


@pytest.mark.parametrize("encoding, country", [("mac_roman", "Genève"), ("shift_jis", "日本、")])
def test_another_code_page_spoils_only_the_labels(encoding, country, read):
    assert_clean(read("Country," + PLAIN.strip().replace("\n", f"\n{country},"), encoding))


@pytest.mark.parametrize(
    "text",
    [
        bulk(),
        bulk(end=";3"),
        bulk().replace(".", ",").replace("p99,9", "p99.9"),
        TITLE + "Country ;Variable ;Percentile ;Year ;Value ;Data quality \n" + site(";5.0"),
        TITLE + wide(),
        wide(),
        "Top 10% and top 1%\ndate;group;share\n"
        + "".join(f"{y}-12-31;{p};{s}\n" for y, p, s in LONG),
        "year,group,share\n" + "".join(f"{y},{PERCENTILES[p]},{s}\n" for y, p, s in LONG),
    ],
)
def test_a_row_for_each_percentile_and_year(text, read):
    assert_clean(read(text))


def test_a_long_table_with_no_header_or_with_two_names_for_a_group(read):
    assert_clean(read_with_a_doubt(lambda: read(TITLE + site()), "the columns are 'country'"))
    text = bulk() + "XX;shwealj992;p90;1980;0.011;992;j\n"
    assert_clean(read_with_a_doubt(lambda: read(text), "'0.325' and not '0.011'"))


def test_a_long_data_frame():
    assert_clean(load(pd.DataFrame(LONG, columns=["year", "percentile", "value"])))
    melted = pd.DataFrame(ROWS, columns=["year", *PERCENTILES.values()]).melt("year")
    everyone = pd.DataFrame([[1980, "All", 100]], columns=melted.columns)
    assert_clean(load(pd.concat([everyone, melted])))
    bare = melted.assign(group=melted.pop("variable").str.removeprefix("Top "))
    assert_clean(read_with_a_doubt(lambda: load(bare), "'10%' is the top 10%"))


def test_a_fifth_entry_beside_percent_signs():
    assert load([[2018, "48%", "22%", "11%", "5%"]]).shares[3] == 0.05


def test_single_precision_keeps_its_rounding():
    frame = pd.DataFrame([[1975, 30.1, 7.1, 1.7]], columns=["year", "top10", "top1", "top01"])
    assert_allclose(load(frame.astype("float32")).gap_bounds, load(frame).gap_bounds)


@pytest.mark.parametrize("name", ["shwealj992", "shweal992j", "SHWEALJ992 "])
def test_a_variable_is_found_by_either_spelling(name, read):
    text = bulk(variables=["shwealj992"]) + "XX;sptincj992;p90p100;1980;0.9;992;j\n"
    text += "XX;sptincj992;p99p100;1980;0.5;992;j\nXX;sptincj992;p99.9p100;1980;0.3;992;j\n"
    assert_clean(read(text, variable=name))
    for wrong in None, "ahwealj992":
        with pytest.raises(ValueError, match=f"set to 'shwealj992' or 'sptincj992': got .?{wrong}"):
            read(text, variable=wrong)


def test_two_countries_are_refused_with_their_names_until_one_is_chosen(read):
    with pytest.raises(ValueError, match="'XX' or 'YY'"):
        read(bulk() + bulk("YY"), variable="shwealj992")
    frame = pd.DataFrame(ROWS, columns=["Year", "top10", "top1", "top01"])
    both = pd.concat(
        [frame.assign(Entity="Chile", Year=frame.Year + 1), frame.assign(Entity="Peru")]
    )
    with pytest.raises(ValueError, match="'Chile' or 'Peru'"):
        load(both)
    assert_clean(load(both, variable="Peru"))


def test_two_sets_of_columns_are_two_series():
    frame = pd.DataFrame(ROWS, columns=["Year", *(f"{g} (pre-tax)" for g in PERCENTILES.values())])
    frame[[f"{g} (post-tax)" for g in PERCENTILES.values()]] = 30, 6, 2
    with pytest.raises(ValueError, match="'pre tax' or 'post tax'"):
        load(frame)
    assert_clean(read_with_a_doubt(lambda: load(frame, variable="pre tax"), "pre-tax"))


@pytest.mark.parametrize(
    "text, message",
    [
        ("Title\n\n" + PLAIN + "2019,48,22,1l\n", "my file.csv, line 7: '1l' is not a number"),
        (PLAIN + "2019,48,5,22,1,11,2\n", "line 5: it has more cells"),
        (PLAIN + "1990,48,22,11\n", "line 5: the year 1990 is also in line 3"),
        (PLAIN + "2019/20,48,22,11\n", "line 5: .*whole number.*'2019/20'"),
        (PLAIN + "Year,Top 10%,Top 5%,Top 1%\n2019,48,37,22\n", "line 5: a second table"),
        (PLAIN.replace("\n1990", '\n"A note\n1990'), "line 3: a quotation mark"),
        (TITLE + site().replace(";0.36", ";1.6625"), "line 14: in 1990, the top 10%"),
        ("Group,1980,1990,2018\nTop 10%,32,36,48\nTop 1%,8,12,22\n", "Transpose"),
        ("Top 10%,Top 1%,Top 0.1%,Top 0.01%\n48,22,11,5\n", "headed 'year'"),
        ("Date,Category,Net worth\n1989:Q3,TopPt1,8.6\n1989:Q3,Next9,38.0\n", "added up"),
        (PLAIN + "Year,Top 5%,Top 1%,Top 0.5%\n2019,37,22,17\n", "line 5: a second table"),
        ("Land," + PLAIN.replace("\n", "\nDE,") + "1980,40,15,5", "differ under 'Top 10%'"),
        ("Land," + PLAIN.replace("\n", "\nDE,")[:-3] + "FR,1980,40,15,5", "under 'Land'.*'FR'"),
        ('"year" "top10" "top1" "top01"\n"1" 1980 32.5 8.25 2.125', "row numbers too"),
        ("# year top10 top1 top01\n1980 32.5 8.25 2.125", "line 2, with 4 of 5 cells"),
        ("Country,Year,Shares,,\n,,top10,top1,top01\nUS,1980,32,8,2", "headers in one row"),
        ("group,X1980,X1990,X2018\nTop 10%,32.5,36.1,48.2", "Transpose"),
        pytest.param("1,2.5," * 400_000, "a line is over 2 MB", id="an absurd line"),
        ("Year,top10,top1,Year,top01\n2000,40,15,1990,4\n", "line 2: .*different years"),
        ("", "got none"),
        (b"PK\x03\x04\x14\x00", "workbook.*as CSV"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\x00\x00", "workbook.*as CSV"),
        (b"\x1f\x8b\x08\x00\x00", "not a text file"),
    ],
)
def test_what_is_ambiguous_is_refused_with_its_cause(text, message, read):
    with pytest.raises(ValueError, match=message):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "year," + "a long header," * 2000 + "\n1980" + ",1.5" * 2000,
        "country," + PLAIN[:29] + "".join(f"{k}x,1980,32,8,2\n" for k in range(2000)),
        PLAIN + "2019,48,22," + "x" * 50_000,
        PLAIN + "2019" + ",48" * 5000,
    ],
    ids=["headers", "series", "a cell", "a row"],
)
def test_a_refusal_is_short(text, read):
    with pytest.raises(ValueError, match="…") as refusal:
        read(text)
    assert len(str(refusal.value)) < 1200


def test_a_table_of_very_many_shares_says_that_it_takes_time(read, monkeypatch):
    monkeypatch.setattr("taulib._shares.choice.MANY", 2)
    assert_clean(read_with_a_doubt(lambda: read(PLAIN), "slow to read"))


def test_a_file_that_is_too_large_or_is_not_there(tmp_path):
    with pytest.raises(ValueError, match="a file .the current folder.*large.csv"):
        load(tmp_path / "large.csv")
    with open(tmp_path / "large.csv", "wb") as file:
        file.truncate(200_000_001)
    with pytest.raises(ValueError, match="limit of 200 MB"):
        load(tmp_path / "large.csv")


def test_the_reading_shows_what_was_taken(read):
    assert read(bulk(), first_year=1990).reading.splitlines() == [
        "my file.csv, XX, shwealj992",
        "We took the top 10% from 'p90p100', the top 1% from 'p99p100', the top 0.1% from",
        "'p99.9p100'.",
        "2 years from 1990 to 2018, in fractions:",
        "1990: top 10% = 0.36, top 1% = 0.125, top 0.1% = 0.0475",
        "2018: top 10% = 0.48, top 1% = 0.22, top 0.1% = 0.11",
    ]
