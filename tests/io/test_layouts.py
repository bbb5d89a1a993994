"""A random community, in a random layout with random margins, is read exactly or refused."""

import csv
import io
import re
from typing import NamedTuple

import numpy as np
import pytest

from dplstan import InputError, Spectrum, read_columns

pytestmark = pytest.mark.filterwarnings("ignore::dplstan.DplstanWarning")
GENERA = ["Acer", "Betula", "Carex", "Fagus", "Pinus", "Salix", "Tilia", "Ulmus"]
EPITHETS = ["alba", "nigra", "minor", "major", "rubra", "glauca", "repens"]
BINOMIALS = [f"{genus} {epithet}" for genus in GENERA for epithet in EPITHETS]
ITEMS = [
    BINOMIALS,
    [f"OTU_{j}" for j in range(56)],
    [(x[:3] + x.split()[1][:3]).upper() for x in BINOMIALS],
]
SAMPLES = [
    [f"P{j}" for j in range(1, 13)],
    [f"plot{j}" for j in range(12)],
    [str(j) for j in range(2001, 2013)],
    ["Aue", "Berg", "Dorf", "Feld", "Hain", "Heide", "Moor", "Ried", "See", "Tal", "Ufer", "Wald"],
]
# The sample, the item, the count, a total and a number of species. The last language is made up.
LANGUAGES = [
    ("site", "species", "count", "Total", "Richness"),
    ("Standort", "Art", "Anzahl", "Summe", "Artenzahl"),
    ("parcela", "especie", "individuos", "", ""),
    ("lugo", "besto", "kvanto", "Kune", "Kiom"),
]


class Written(NamedTuple):
    text: str
    matrix: np.ndarray  # samples by items
    options: dict  # those that state its layout


def community(rng):
    samples, items = rng.integers(4, 13), rng.integers(15, 57)
    matrix = rng.poisson(np.outer(rng.uniform(0.5, 2, samples), rng.lognormal(0, 1.7, items)))
    matrix[np.arange(samples), rng.integers(items, size=samples)] += 1
    return matrix[:, matrix.any(axis=0)]


def with_margins(rng, rows, names, dropped):
    """Add rows of sums and of numbers to a table with a header and labels, above it or below."""
    body = np.array([row[1:] for row in rows[1:]])
    margins = [[names[0], *body.sum(axis=0)], [names[1], *(body > 0).sum(axis=0)]]
    margins = margins[: rng.choice(3, p=[0.5, 0.25, 0.25])]
    dropped += [row[0] for row in margins]
    return [rows[0], *margins, *rows[1:]] if rng.random() < 0.25 else rows + margins


def written(seed):
    rng = np.random.default_rng(seed)

    def pick(choices):
        return choices[rng.integers(len(choices))]

    matrix, (sample, item, count, *summaries) = community(rng), pick(LANGUAGES)
    samples, items = pick(SAMPLES)[: len(matrix)], pick(ITEMS)[: matrix.shape[1]]
    kind, dropped = pick(["list", "long", "records", "items-by-samples", "samples-by-items"]), []
    cells = [(samples[i], items[j], matrix[i, j]) for i, j in np.argwhere(matrix)]
    if kind == "list":
        matrix = matrix.sum(axis=0, keepdims=True)
        rows = [[item, count], *map(list, zip(items, matrix[0], strict=True))]
        rows, options = with_margins(rng, rows, summaries, dropped), {"format": "counts"}
    elif kind == "long":
        order = rng.permutation(3)
        cells = cells if rng.random() < 0.5 else [cells[i] for i in rng.permutation(len(cells))]
        rows = [[row[j] for j in order] for row in [(sample, item, count), *cells]]
        options = {"items": item, "samples": sample, "counts": count}
    elif kind == "records":
        rows = [[sample, item], *([s, x] for s, x, n in cells for _ in range(n))]
        options = {"items": item, "samples": sample, "counts": "none"}
    else:
        rows = [["", *items], *([name, *row] for name, row in zip(samples, matrix, strict=True))]
        if summaries[0]:
            rows = with_margins(
                rng, rows, ["All sites" if sample == "site" else "Tuta", "Ofte"], dropped
            )
        rows = with_margins(
            rng,
            list(map(list, zip(*rows, strict=True))),
            summaries if summaries[0] or kind[0] == "i" else ["Suma", "Riqueza"],
            dropped,
        )
        if rng.random() < 0.3:
            rows.insert(1, ["koto", *rng.integers(200, 900, len(rows[0]) - 1)])
            dropped.append("koto")
        rows = rows if kind[0] == "i" else list(map(list, zip(*rows, strict=True)))
        rows[0][0], zero = (
            pick(["", item if kind[0] == "i" else sample]),
            pick([0, 0, "", "-", "."]),
        )
        rows = [[zero if cell == 0 else cell for cell in row] for row in rows]
        options = {"format": kind}
    rows += [["Source: our own survey of the valley"]] * (rng.random() < 0.3)
    file = io.StringIO(pick(["", "", "Trees of the valley\n\n", "# exported by hand\n"]))
    file.seek(0, io.SEEK_END)
    csv.writer(file, delimiter=pick(",;\t"), lineterminator="\n").writerows(rows)
    return Written(file.getvalue(), matrix, options | {"drop": dropped})


def check(table, load, **options):
    data = load(table.text, **options)
    assert data == Spectrum.from_counts(table.matrix.sum(axis=0))
    if data.source.samples or options.keys() >= {"samples", "drop"}:
        found = read_columns(io.StringIO(table.text), **options).values()
        assert sorted((x.n, x.k) for x in found) == sorted(
            (x.sum(), (x > 0).sum()) for x in table.matrix
        )
    return data


@pytest.mark.slow
@pytest.mark.parametrize("seeds", np.arange(80).reshape(8, -1).tolist(), ids=range(8))
def test_a_table_is_never_read_wrongly(seeds, load, keywords):
    read = 0
    for seed in seeds:
        table = written(seed)
        check(table, load, **table.options)
        try:
            data = check(table, load)
        except InputError as error:
            likeliest = re.search(r"Say which it is:\n  (.*?)  if ", str(error))[1]
            if not likeliest.startswith("--format"):  # nothing may show the way round
                pooled = load(table.text, **keywords(likeliest))
                assert pooled == Spectrum.from_counts(table.matrix.sum(axis=0)), seed
        else:
            read += 1
            assert load(table.text, **keywords(data.source.layout)) == data, seed
    assert read >= len(seeds) / 2


@pytest.mark.parametrize("name", ["oak\tred", "oak\nred", "oak\t"])
def test_a_long_table_warns_of_a_break_inside_a_name(load, name):
    data = load(f'site,species,count\nA,"{name}",5\nA,elm,1\nB,oak,2\nB,elm,3\n')
    is_broken = name.endswith("red")
    assert (data.n, data.k) == (11, 2 + is_broken)
    assert [x.code for x in data.source.diagnostics] == ["broken_names"] * is_broken
