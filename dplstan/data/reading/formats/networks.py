"""Networks: KONECT's and networkx's edge lists, and the graph files that igraph reads."""

import re
import tempfile
import warnings
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ....base.errors import InputError
from ...validation import checked_counts
from ..columns import find_column
from ..counting import Counting, degree_note
from ..dialect import Dialect, find_dialect
from ..options import Options, Report, argument, excerpts
from ..plan import Plan
from ..streams import Text
from ..table import Table, table_of_text
from ..tally import histogram
from .entry import Format, as_usual, library, table_below

_EDGES = ("edges",)
_KONECT = r"\s*% ?(sym|asym|bip)\b[\t ]*(\w*)"
_RATINGS = ("signed", "multisigned", "weighted", "multiweighted")
_SECTION = re.compile(r"^[\t ]*\*(\w+)(.*)\n?", re.MULTILINE)


def _konect(text: Text, options: Options, report: Report) -> Counter[int]:
    replace(options, column=None, unit_column=None).refuse_columns("an edge list")
    kind, weights = re.findall(_KONECT, text.head[:200])[0]
    if kind == "bip" and options.degree == "total":
        raise InputError(
            "The two sides of this network are numbered apart, so use --degree out (the left) or "
            "--degree in (the right)."
        )
    if weights == "dynamic" and not options.unweighted:
        raise InputError(
            "This network lists the removal of edges as well as their arrival. To count every "
            "line as an edge, use --column none."
        )
    lines = text.head.split("\n", 100)[:100]
    skip = next((i for i, line in enumerate(lines) if line.strip()[:1] not in "%"), len(lines))
    first = "".join(lines[skip : skip + 1])
    separator = next((mark for mark in ",;" if mark in first), " ")
    width = max(2, *(len(Dialect(separator).literal(line)) for line in lines[skip:][:20] or [""]))
    table = table_below(text, skip, Dialect(separator, width), report)
    values = [2] * (width > 2 and not options.unweighted)
    if options.column is not None and not options.unweighted:
        values = [find_column(table, options.column)]
    elif values and weights in _RATINGS:
        values = []
        report.notes.append("The third column holds ratings or signs, so each edge counts once.")
    name = options.unit_column
    unit = None if name is None else find_column(table, name, "--unit-column")
    plan = Plan("edges", values, [0, 1], numeric_labels=True, unit=unit)
    if kind == "sym":
        options = replace(options, degree="total")
        report.notes.append("The network is undirected.")
    return Counting(table, plan, options, report).pooled()


def _networkx(text: Text, options: Options, report: Report) -> Table | None:
    lines = text.head[:10_000].split("\n")[:-1]
    if not all(re.fullmatch(r"[^{]+[ ,\t]\{('.*)?\}\s*", line) for line in lines):
        return None
    text = Text(map(_without_attributes, text.blocks()))
    dialect = find_dialect(text.head.split("\n"))
    if dialect.width != 3:
        raise InputError("The names of the nodes hold the separator. Write with delimiter='\\t'.")
    table = table_of_text(text, dialect, options, report)
    return replace(table, header=["source", "target", "weight"])


def _without_attributes(block: str) -> str:
    """Replace the dict that ends each line of networkx's `write_edgelist` by its weight."""
    block = re.sub(r"\{.*'weight': (?:np\.\w+\()?([^,})]+).*\}", r"\1", block.replace("{}", "1"))
    return re.sub(r"\{.*\}", "1", block)


def _load(content: str, kind: str) -> Any:
    igraph = library("igraph", f"a network in {kind} form")
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # about attributes that are not used
        path = Path(folder) / "graph"  # igraph reads only from a file of the system
        path.write_text(content, encoding="utf-8", errors="replace")
        try:
            return getattr(igraph.Graph, f"Read_{kind}")(str(path))
        except (igraph.InternalError, ValueError, MemoryError, NotImplementedError) as error:
            reason = re.sub(r"^Error at \S+ | -- .*", "", str(error))
            raise InputError(f"This {kind} file cannot be read: {reason}") from None


def _pajek(text: Text, options: Options, report: Report) -> Counter[int]:
    """igraph takes the direction of all lines from the last section, so each is read alone."""
    content = text.whole()
    marks = list(_SECTION.finditer(content))
    names = [mark[1].lower() for mark in marks]
    if names.count("network") > 1:
        raise InputError("This Pajek project holds several networks. Save the one to fit as .net.")
    vertices = next((mark[0] for mark in marks if mark[1].lower() == "vertices"), "")
    graphs = []
    for mark, end in zip(marks, [*(m.start() for m in marks[1:]), None], strict=True):
        body = content[mark.end() : end]
        if re.fullmatch(r"(?i)(arcs|edges)(list)?|matrix", mark[1]) and body.strip():
            # An empty line would end the reading. Comments in their place keep the line numbers.
            above = "%\n" * max(0, content.count("\n", 0, mark.start()) - 1)
            body = re.sub(r"(?m)^[\t ]*$", "%", body.rstrip())
            graphs.append(_load(f"{vertices}{above}*{mark[1]}\n{body}\n", "Pajek"))
    if len(graphs) > 1:
        report.notes.append(f"Added up {len(graphs)} sections of arcs and edges.")
    return _degrees(graphs, options, report)


def _graph_file(kind: str, opening: str) -> Callable[[Text, Options, Report], Counter[int]]:
    def read(text: Text, options: Options, report: Report) -> Counter[int]:
        # The text is decoded already, whatever encoding it declares.
        content = re.sub(r"\A\s*<\?xml.*?\?>", "", text.whole())
        if len(re.findall(opening, content)) > 1:
            raise InputError(f"This {kind} file holds several graphs. Save the one to fit alone.")
        graph = _load(content, kind)
        contrary = "false" if graph.is_directed() else "true"
        mixed = re.search(rf"""<edge\b[^>]*\sdirected=["']{contrary}""", content)
        if mixed and options.degree != "total":
            raise InputError(
                "Some edges are directed and some are not. To count each at both ends, use "
                "--degree total."
            )
        return _degrees([graph], options, report)

    return read


def _degrees(graphs: list[Any], options: Options, report: Report) -> Counter[int]:
    replace(options, column=None).refuse_columns("a network")
    if not any(graph.ecount() for graph in graphs):
        raise InputError("The network has no edges.")
    degrees = np.zeros(graphs[0].vcount())
    for graph in graphs:
        weights = _weights(graph, options, report)
        degree = options.degree if graph.is_directed() else "total"
        degrees += graph.strength(mode=degree.replace("total", "all"), weights=weights)
        report.notes.append(degree_note(degree, weighted=weights is not None))
    report.format = "edges"
    return histogram(checked_counts(degrees))


def _weights(graph: Any, options: Options, report: Report) -> list[int] | None:
    names = {name.casefold(): name for name in graph.es.attributes()}
    wanted = [options.column.casefold()] if options.column else ["weight", "value"]
    name = next((names[name] for name in wanted if name in names), None)
    if name is None or options.unweighted:
        if options.column and not options.unweighted:
            raise InputError(
                f"--column {argument(options.column)}: the edges have no such attribute. "
                f"They have {excerpts(list(names.values())) or 'none'}."
            )
        if others := [name for name in names.values() if name != "id"]:
            report.notes.append(f"Attributes of the edges not counted: {excerpts(others)}.")
        return None
    report.column = name
    try:
        values = [1 if x in (None, "") or x != x else float(x) for x in graph.es[name]]
        return checked_counts(values, "weight", lambda edge: f"of edge {edge + 1}").tolist()
    except (InputError, ValueError) as error:
        reason = error if isinstance(error, InputError) else f"The {name}s are not all numbers."
        raise InputError(f"{reason} To count each edge once, use --column none.") from None


_DEGREES = "degrees, weighted by `weight` or `value`; an undirected edge counts at both ends"
FORMATS = (
    Format(
        "KONECT",
        "`% sym`, `% asym` or `% bip`",
        "degrees; `sym` counts both ends; a third column is a weight, unless it holds ratings",
        _konect,
        _EDGES,
        start=_KONECT,
    ),
    Format(
        "SNAP",
        "`# FromNodeId ToNodeId`",
        "degrees",
        as_usual,
        _EDGES,
        header="FromNodeId ToNodeId",
    ),
    Format(
        "networkx",
        "edges that end in `{}` or `{'weight': 3}`",
        "degrees, weighted by `weight`",
        _networkx,
        _EDGES,
        start=r"[^{\n]+[ ,\t]\{('.*)?\}[\t ]*\n",
        certain=False,
    ),
    Format(
        "Pajek",
        "`*Vertices` (needs `formats`)",
        "degrees, weighted; an arc counts as `--degree` says, and an edge at both ends",
        _pajek,
        _EDGES,
        start=r"(?i)(%.*\n)*+(.*\n){0,20}?[\t ]*\*vertices[\t ]+\d",
    ),
    Format(
        "GML",
        "`graph [` (needs `formats`)",
        _DEGREES,
        _graph_file("GML", r"(?m)^\s*graph\s*\["),
        _EDGES,
        start=r"(?i)(\s*(#|creator\b|version\b).*\n)*+\s*graph\s*\[",
    ),
    Format(
        "GraphML",
        "`<graphml` (needs `formats`)",
        _DEGREES,
        _graph_file("GraphML", r"<graph[\s>]"),
        _EDGES,
        start=r"(?s)\s*(<[?!].{0,5000}?)?<graphml[\s>]",
    ),
)
