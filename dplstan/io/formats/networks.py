"""Networks: the edge lists of KONECT, networkx and Gephi, and the files of `graphs`."""

import re
from collections.abc import Callable
from dataclasses import replace

from ..common import InputError, Options, Report, flags, words
from ..counting.networks import degree_note
from ..guessing.text.separators import find_dialect
from ..guessing.text.tables import table_of_text
from ..rows import Chunk, Dialect, Table, Text, table_of_rows
from . import graphs
from .entry import Format, Reader, columns_of, mirrored, table_below

_EDGES = ("edges",)
_KONECT = r"\s*% ?(sym|asym|bip)\b[\t ]*(\w*)"
_PAJEK = r"(?i)(%.*\n)*+(.*\n){0,20}?[\t ]*\*vertices[\t ]+\d"
_GML = r"(?i)(\s*(#|creator\b|version\b).*\n)*+\s*graph\s*\["
_GRAPHML = r"(?s)\s*(<[?!].{0,5000}?)?<graphml[\s>]"
_RATINGS = ("signed", "multisigned", "weighted", "multiweighted")
_UNDIRECTED = "An undirected edge counts at both its ends."


def _konect(text: Text, options: Options, report: Report) -> Table:
    kind, weights = re.findall(_KONECT, text.head[:200])[0]
    if kind == "bip" and options.degree == "total":
        remedy = f"use {flags(degree='out')} (the left) or {flags(degree='in')} (the right)"
        raise InputError(f"The two sides of this network are numbered apart, so {remedy}.")
    if weights == "dynamic" and not options.unweighted:
        remedy = f"To count every line as an edge, use {flags(counts='none')}."
        raise InputError(f"This network lists edges both as they come and as they go. {remedy}")
    lines = text.head.split("\n", 100)[:100]
    skip = next((i for i, line in enumerate(lines) if line.strip()[:1] not in "%"), len(lines))
    first = "".join(lines[skip : skip + 1])
    separator = next((mark for mark in ",;" if mark in first), " ")
    width = max(2, *(len(Dialect(separator).literal(line)) for line in lines[skip:][:20] or [""]))
    table = table_below(text, skip, Dialect(separator, width), report)
    rated = width > 2 and weights in _RATINGS
    if rated and not options.named:
        report.note("The third column holds ratings or signs, so each edge counts once.")
    if kind == "sym":
        report.note(_UNDIRECTED)
    counts = (2,) if width > 2 and not rated else ()
    degree = "total" if kind == "sym" else None
    return table.laid_out("edges", (0, 1), (), counts, degree=degree, directed=not degree)


def _gephi(table: Table, options: Options, report: Report) -> Table | None:
    ends, kind = columns_of(table, "Source Target"), table.keys["type"]
    kinds = set(map(words.key, table.head.column(kind)))
    if len(ends) < 2 or not kinds & {"directed", "undirected"}:
        return None
    if "undirected" in kinds:
        report.note(_UNDIRECTED)

    def both_ways(chunk: Chunk) -> Chunk:
        return mirrored(chunk, ends, [words.key(x) == "undirected" for x in chunk.column(kind)])

    if options.degree != "total":
        table = table.with_chunks(map(both_ways, table.chunks()))
    return table.laid_out("edges", ends, directed=True)


def _networkx(text: Text, options: Options, report: Report) -> Table | None:
    lines = text.head[:10_000].split("\n")[:-1]
    if not all(re.fullmatch(r"[^{]+[ ,\t]\{('.*)?\}\s*", line) for line in lines):
        return None
    text = Text(map(_without_attributes, text.blocks()))
    dialect = find_dialect(text.head.split("\n"))
    if dialect.width != 3:
        raise InputError("The names of the nodes hold the separator. Write with delimiter='\\t'.")
    table = table_of_text(text, dialect, None, report)
    return replace(table, header=["source", "target", "weight"])


def _without_attributes(block: str) -> str:
    """Replace the dict that ends each line of networkx's `write_edgelist` by its weight."""
    block = re.sub(r"\{.*'weight': (?:np\.\w+\()?([^,})]+).*\}", r"\1", block.replace("{}", "1"))
    return re.sub(r"\{.*\}", "1", block)


def _graph(parse: Callable[[str], graphs.Graph]) -> Reader:
    """A table of a file's edges, with a column for each of their attributes."""

    def read(text: Text, options: Options, report: Report) -> Table:
        edges, labels = parse(text.whole())
        if not edges:
            raise InputError("The network has no edges.")
        if len({" ".join(label.split()) for label in labels.values()} - {""}) < len(labels):
            labels = {}
        names = list(dict.fromkeys(name for edge in edges for name in edge.attributes))
        wanted = [*options.counts, options.column or "", "weight", "value"]
        weight = next((x for w in wanted for x in names if x.casefold() == w.casefold()), None)
        weight = None if options.unweighted else weight
        degree, rows = options.degree if any(edge.directed for edge in edges) else "total", []
        for number, (*ends, directed, attributes) in enumerate(edges, 1):
            ends = [labels.get(end, end) for end in ends]
            cells = [attributes.get(x) or ("1" if x == weight else "") for x in names]
            rows.append((number, [*ends, *cells]))
            if not directed and degree != "total":
                rows.append((number, [*ends[::-1], *cells]))
        others = [name for name in names if name not in (weight, "id")]
        report.note("Attributes of the edges not counted", others)
        report.note(degree_note(degree, weighted=weight is not None))
        if degree != "total" and len(rows) > len(edges):
            report.note(_UNDIRECTED)
        counts = () if weight is None else (2 + names.index(weight),)
        table = replace(table_of_rows(["source", "target", *names], rows), unit="edge")
        return table.laid_out("edges", (0, 1), (), counts, degree=degree, exact=True)

    return read


FORMATS = (
    Format("KONECT", _konect, _EDGES, start=_KONECT),
    Format("SNAP", formats=_EDGES, header="FromNodeId ToNodeId"),
    Format("Gephi", _gephi, _EDGES, header="Source Target Type"),
    Format("networkx", _networkx, _EDGES, start=r"[^{\n]+[ ,\t]\{('.*)?\}[\t ]*\n", certain=False),
    Format("Pajek", _graph(graphs.pajek), _EDGES, start=_PAJEK),
    Format("GML", _graph(graphs.gml), _EDGES, start=_GML),
    Format("GraphML", _graph(graphs.graphml), _EDGES, start=_GRAPHML),
)
