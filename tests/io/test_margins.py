"""Every row and column is counted, or left out for a reason; and the user can always say."""

import io

import numpy as np
import pandas as pd
import pytest

from dplstan import InputError, Spectrum, read_columns

pytestmark = pytest.mark.filterwarnings("ignore::dplstan.DplstanWarning")
LONG = "site,year,species,count\nA,2020,oak,30\nA,2020,ash,2\nB,2020,oak,15\nB,2020,elm,3\n"
LONG += "C,2021,oak,5\nC,2021,elm,4\nC,2021,yew,1\n"
WIDE = "species,A,B,C\noak,30,15,5\nelm,0,3,4\nash,2,0,0\nyew,0,0,1\n"
GENES = "".join(f"ENSG{j:05}\t{100 // j}\n" for j in range(2, 61))
REST = sum(100 // j for j in range(2, 61))


def sizes(text, **options):
    return {name: data.n for name, data in read_columns(io.StringIO(text), **options).items()}


@pytest.mark.parametrize(
    "text",
    [
        LONG,
        LONG.replace("site,year,species,count", "样地,year,物种,数量"),
        LONG.replace("B,2020,oak", "B,2020, oak\u00a0"),
        LONG + "Total,,,60\n",
        LONG.replace("oak", "11").replace("elm", "12").replace("ash", "13").replace("yew", "14"),
        WIDE.replace("ash", "Rare trees,,,\nash"),
        LONG + "A,2020,Total,32\nB,2020,Total,18\nC,2021,Total,10\n",
        LONG.replace("C,2021,oak", "site,year,species,count\nC,2021,oak"),
        WIDE.replace(",0", ",–"),
        WIDE + "Yhteensä,32,18,10\nMean,8,4.5,2.5\n",
        WIDE + "unclassified,9,9,9\n",
        WIDE.replace("ash", "Subtotal,30,18,9\nash") + "Subtotal,2,0,1\nTotal,32,18,10\n",
        WIDE.replace("oak", "soil,clay,sand,clay\noak"),
        "species,A,B,C,Kune\noak,30,15,5,50\nelm,0,3,4,7\nash,2,0,0,2\nyew,0,0,1,1\n,32,18,10,60\n",
    ],
)
def test_pooled_and_split_agree(text, counts, follow, keywords):
    flags = next(iter(follow(text)))
    assert counts(text, **keywords(flags)) == [50, 7, 2, 1]
    assert sizes(text, **keywords(flags)) == {"A": 32, "B": 18, "C": 10}
    assert counts(text, column="B", **keywords(flags)) == [15, 3]


def test_the_options(counts):
    assert counts(LONG, where={"year": 2020}) == [45, 3, 2]
    assert counts(LONG, where=["site=A", "site=C"], drop="oak") == [4, 2, 1]
    assert counts(LONG, counts="none") == [3, 2, 1, 1]
    assert counts(LONG, items=["species", "year"]) == [45, 5, 4, 3, 2, 1]
    assert sizes(LONG, samples="year") == {"2020": 50, "2021": 10}
    assert counts(WIDE, counts=["A", "C"]) == [35, 4, 2, 1]
    assert counts(WIDE + "Total,32,18,10\n", keep="Total") == [60, 50, 7, 2, 1]
    for text in (LONG, WIDE):
        assert sizes(text, drop=["B", "ash"]) == {"A": 30, "C": 10}
        units = read_columns(io.StringIO(text), incidence=40).values()
        assert [data.units for data in units] == [40] * 3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"drop": "fir"}, "--drop fir: no item, sample or column"),
        ({"where": "year=1999"}, "no such row. There are '2020', '2021'"),
        ({"where": "year"}, "an = and a value"),
        ({"items": "taxon"}, "--items taxon: no such column"),
        ({"items": "species", "by": "site"}, "old name"),
    ],
)
def test_an_option_that_meets_nothing_is_an_error(options, message, load):
    with pytest.raises(InputError, match=message):
        load(LONG, **options)


def test_what_was_understood_is_shown(load):
    source = load(LONG).source
    assert source.commonest == (("oak", 50), ("elm", 7), ("ash", 2), ("yew", 1))
    assert (source.samples, source.first_samples) == (3, ("A", "B", "C"))
    assert source.layout == "--format counts --items species --samples site --counts count"


def test_plots_that_are_numbered_within_sites():
    text = "site,plot,species,count\nA,1,oak,3\nA,2,oak,1\nB,1,oak,2\nB,2,oak,1\nB,2,elm,1\n"
    assert sizes(text) == {"A / 1": 3, "A / 2": 1, "B / 1": 2, "B / 2": 2}


def test_a_long_table_of_numbers_is_not_a_network(load):
    rows = "".join(f"{site},{item},{item % 3 + 1}\n" for site in range(6) for item in range(20))
    data = load("site,species,count\n" + rows)
    assert (data.k, data.source.samples) == (20, 6)
    with pytest.raises(InputError, match="--items besto --samples lugo --counts kvanto"):
        load("lugo,besto,kvanto\n" + rows)


def test_summary_rows(load, follow):
    assert load(GENES + "__no_feature\t900\n__ambiguous\t3\n").n == REST
    assert [data.n for data in follow(GENES + "intronic\t900\n").values()] == [REST, REST + 900]
    assert "--drop GFP" in load(GENES + "GFP\t1\n").source.warnings[0]


def test_doubtful_names_get_a_warning(load):
    assert "'oak' and 'Oak'" in load(LONG.replace("B,2020,oak", "B,2020,Oak")).source.warnings[0]
    assert "'Unknown'" in load(WIDE + "Unknown,1,0,1\n").source.warnings[0]
    assert "unknown, n is too low" in load(WIDE.replace(",0", ",NA")).source.warnings[0]


def test_metadata_beyond_the_taxa(load):
    header = ["index", *(f"d__Bacteria;p__P{j}" for j in range(30)), "body-site", "year", "days"]
    rows = [
        [f"S{s}", *(40 // (j + 1) * (j < 8 or j % 6 == s) for j in range(30)), "gut", 2009, 28 * s]
        for s in range(6)
    ]
    data = load("\n".join(",".join(map(str, row)) for row in [header, *rows]))
    assert (data.n, data.k) == (sum(sum(row[1:31]) for row in rows), 30)


def test_a_long_first_row_is_not_a_title(load):
    commas = GENES.replace("\t", ",")
    assert load("species,count,remark\nENSG00001,1000,checked\n" + commas).n == REST + 1000
    assert load("ENSG00001\t1000\tchecked\n" + GENES).n == REST + 1000
    assert load(f"species,count,remark\n{commas}ENSG00001,1000,checked\n").n == REST + 1000
    with pytest.raises(InputError, match="Line 2 has 3 cells"):
        load("word,count\nthe,14,086\nof,6,414\nand,6,260\na,4,573\n" + commas)
    assert "'oak 12'" in load("oak,12\nspecies,count\n" + commas).source.warnings[0]


def test_a_first_row_without_its_count_is_not_a_title(load):
    with pytest.raises(InputError, match="line 1, column 2, is missing"):
        load("ENSG00001\t\n" + GENES)


def test_a_log_is_not_running_text(follow):
    log = "".join(
        f"May 5 10:00:{i:02} host {'cron' if i % 3 else 'sshd'} did its {'usual ' * (i % 4)}work\n"
        for i in range(30)
    )
    assert [20, 10] in [data.sizes[::-1].tolist() for data in follow(log).values()]


SITES = ["North", "South", "Ridge", "Bog", "Mill", "Fen", "Crag"]
TAXA = [
    f"{genus} {kind}"
    for genus in ("Acer", "Carex", "Ilex", "Geum")
    for kind in ("alba", "nigra", "major", "minor")
]
COMMUNITY = pd.DataFrame(
    np.random.default_rng(0).poisson(np.resize([0.4, 9, 0.8, 30, 0.3], (7, 16))), SITES, TAXA
).loc[:, lambda table: table.any()]
CELLS = [(site, taxon, n) for (site, taxon), n in COMMUNITY.stack().items() if n]
DEPTHS = dict(zip(SITES, [3, 12, 40, 7, 22, 9, 15], strict=True))
TRUTH = Spectrum.from_counts(COMMUNITY.sum())


def test_what_is_constant_in_a_sample_is_not_the_likeliest_count(follow):
    rows = "".join(f"2019,{site},{DEPTHS[site]},{taxon},{n}\n" for site, taxon, n in CELLS)
    flags, data = next(iter(follow("yıl,istasyon,derinlik,tür,birey\n" + rows).items()))
    assert (flags, data) == ("--items 'tür' --samples istasyon --counts birey", TRUTH)


@pytest.mark.parametrize("number", [DEPTHS, dict.fromkeys(SITES, 2019)])
def test_what_is_constant_in_a_sample_is_not_counted_unasked(number, follow):
    rows = "".join(f"{site},{number[site]},{taxon}\n" for site, taxon, _ in CELLS)
    flags, data = next(iter(follow("site,derinlik,species\n" + rows).items()))
    assert (flags, data.n) == ("--items species --counts none", len(CELLS))


def test_a_second_covariate_is_not_counted_once_the_first_is_dropped(load):
    covariates = "Year,2019,2019,2020,2020,2021,2021,2021\nArea,100,100,400,100,25,100,100\n"
    text = COMMUNITY.T.to_csv(index_label="Species").replace("Crag\n", f"Crag\n{covariates}")
    data = load(text, drop="Year")
    assert data == TRUTH
    assert "Left out 'Area'" in str(data.source.notes)


@pytest.mark.parametrize("turned", [False, True])
def test_a_covariate_in_the_middle_gets_a_warning(turned, load):
    table = COMMUNITY.copy()
    table.insert(8, "depth", list(DEPTHS.values()))
    text = (table.T if turned else table).to_csv()
    assert "Counted 'depth', though it is named as a measure" in load(text).source.warnings[0]
    assert load(text, drop="depth") == TRUTH
    assert "depth" not in str(load(text, keep="depth").source.warnings)


@pytest.mark.parametrize("end", ["", f",Total,{TRUTH.n}\n", ",counted by us in May,\n"])
def test_a_sample_that_is_named_once_is_filled_down(end, load):
    table = pd.DataFrame(CELLS, columns=["site", "species", "count"])
    text = table.assign(site=table.site.mask(table.site.duplicated())).to_csv(index=False) + end
    assert load(text) == TRUTH
    assert "Filled down 'site'" in load(text).source.notes[0]
    assert sizes(text) == COMMUNITY.sum(axis=1).to_dict()
    assert load(text, where="site=Bog").n == COMMUNITY.loc["Bog"].sum()


def test_plots_are_filled_down_with_their_sites():
    text = (
        "site,plot,species,n\nA,1,oak,3\n,,elm,1\n,2,oak,1\n,,ash,2\nB,1,oak,2\n,,elm,5\n,,ash,1\n"
    )
    assert sizes(text) == {"A / 1": 4, "A / 2": 3, "B / 1": 8}


def test_a_sample_that_is_only_missing_is_not_filled_down(load):
    source = load(LONG.replace("B,2020,elm", ",2020,elm")).source
    assert source.samples is None
    assert "The sample in line 5, column 'site', is missing" in source.notes[-1]
    remarks = "locality,species,count\nhill,oak,3\n,elm,1\n,ash,2\nbog,yew,1\n,fir,4\n"
    assert "Filled" not in str(load(remarks).source.notes)


@pytest.mark.parametrize("above", [True, False])
@pytest.mark.parametrize("grand", [True, False])
def test_sums_of_groups_need_no_telling_name(above, grand, follow):
    counts = np.random.default_rng(1).poisson(np.resize([30, 1, 9, 2, 4], (6, 20)).T)
    table, parts = pd.DataFrame(counts, [f"sp{i}" for i in range(20)], list("ABCDEF")), []
    for i, family in enumerate(["Baetidae", "Elmidae", "Perlidae", "Simuliidae"]):
        group = table.iloc[5 * i : 5 * i + 5]
        parts += [group.sum().to_frame(family).T, group][:: 1 if above else -1]
    whole = pd.concat([*parts, table.sum().to_frame("Kaikki").T][: 8 + grand])
    truth = Spectrum.from_counts(counts.sum(axis=1))
    assert follow(whole.to_csv(index_label="taxon")) == {"": truth}
    assert follow(whole.T.to_csv(index_label="site")) == {"": truth}
    asked = follow(whole.sum(axis=1).rename("count").to_csv(index_label="taxon"))
    assert asked["--drop Baetidae --drop Elmidae --drop Perlidae --drop Simuliidae"] == truth


def test_a_list_that_repeats_itself_has_no_groups(load):
    assert load("item,count\n" + "".join(f"x{i},{i % 3 + 1}\n" for i in range(60))).k == 60


@pytest.mark.parametrize("name", ["<NA>", "(blank)", "-1", "Not identified", "Total reads", "Muut"])
def test_a_mixed_lot_at_the_top_of_a_list(name, load):
    rows = "".join(f"Carex {x}{y}a,{ord(y) % 4 or 1}\n" for x in "bcdf" for y in "aeiou")
    assert f"Counted {name!r}" in load(f"species,count\n{name},12\n{rows}").source.warnings[0]
