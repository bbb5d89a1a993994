"""Networks: the edge lists of KONECT, networkx and Gephi, and Pajek, GML, GraphML and JSON files.

Graph libraries merge repeated edges, give all edges one direction, or drop some weights in silence.
Only the edges are needed here, so the formats are read directly.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import count
from typing import Any, NamedTuple
from xml.etree import ElementTree

from ..common import InputError, Options, Report, flags, words
from ..common.numbers import is_number, rough
from ..counting.cells import degree_note
from ..guessing.text.separators import find_dialect
from ..guessing.text.tables import table_of_text
from ..rows import Chunk, Dialect, Table, Text, table_of_rows
from .entry import Format, Reader, columns_of, mirrored, table_below

_EDGES = ("edges",)
_KONECT = r"\s*% ?(sym|asym|bip)\b[\t ]*(\w*)"
_PAJEK = r"(?i)(%.*\n)*+(.*\n){0,20}?[\t ]*\*vertices[\t ]+\d"
_GML = r"(?i)(\s*(#|creator\b|version\b).*\n)*+\s*graph\s*\["
_GRAPHML = r"(?s)\s*(<[?!].{0,5000}?)?<graphml[\s>]"
_RATINGS = ("signed", "multisigned", "weighted", "multiweighted")
_UNDIRECTED = "An undirected edge counts at both its ends."
_WORD = re.compile(r'"[^"]*"|[^\s"]+')
_GML_WORD = re.compile(r'"[^"]*"|#.*|[\[\]]|[^\s"\[\]]+')


class Edge(NamedTuple):
    source: str
    target: str
    directed: bool
    attributes: dict[str, str]


# The edges, and the label of each node by its id.
Graph = tuple[list[Edge], dict[str, str]]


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


def _graph(parse: Callable[[str], Graph]) -> Reader:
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


def _pajek(content: str) -> Graph:
    if len(re.findall(r"(?im)^\s*\*network", content)) > 1:
        raise InputError("This Pajek project holds several networks. Save the one to fit as .net.")
    edges, labels = list[Edge](), dict[str, str]()
    section, sizes, places = "", list[int](), count()
    for number, line in enumerate(content.split("\n"), 1):
        cells = [cell.strip('"') for cell in _WORD.findall(line)]
        if not cells or cells[0].startswith("%"):
            continue
        if line.lstrip().startswith("*"):
            section, places = cells[0][1:].lower(), count()
            if section == "vertices":  # later ones belong to partitions and vectors
                section = "" if sizes else section
                sizes = sizes or [int(cell) for cell in cells[1:3] if cell.isdecimal()]
        elif section == "vertices":
            labels[cells[0]] = cells[min(1, len(cells) - 1)]
        elif section == "matrix":
            # In a network of two modes, the columns are the vertices of the second.
            first = sum(sizes[1:])
            for cell in cells:
                row, column = divmod(next(places), max(1, sizes[0] - first))
                if rough(cell):
                    source, target = str(row + 1), str(first + column + 1)
                    edges.append(Edge(source, target, not first, {"weight": cell}))
        elif re.fullmatch("(arcs|edges)(list)?", section):
            edges += _pajek_edges(cells, section, sum(sizes[:1]), number)
    return edges, labels if len(labels) == sum(sizes[:1]) else {}


def _pajek_edges(cells: list[str], section: str, vertices: int, line: int) -> list[Edge]:
    has_relation, is_list = cells[0].endswith(":"), section.endswith("list")
    source, *others = (cells[1:] if has_relation else cells) or [""]
    targets = [x.lstrip("-") for x in others] if is_list else others[:1]
    if not all(0 < rough(x) <= vertices for x in [source, *targets]) or not (targets or is_list):
        reason = f"line {line} names no two of its vertices"
        raise InputError(f"This Pajek file cannot be read: {reason}.")
    weighted = not is_list and len(others) > 1 and is_number(others[1])
    attributes = {"weight": others[1]} if weighted else {}
    return [Edge(source, x, section.startswith("arcs"), attributes) for x in targets]


def json_edges(data: Mapping[Any, Any]) -> list[dict[str, Any]]:
    """A record for each edge of a graph in networkx's node-link, adjacency or Cytoscape form."""
    elements = data.get("elements")
    if isinstance(elements, Mapping | list):
        entries = _records(elements.get("edges") if isinstance(elements, Mapping) else elements)
        edges = [x for x in _records([entry.get("data") for entry in entries]) if "source" in x]
    elif (nodes := _records(data.get("nodes"))) and isinstance(data.get("adjacency"), list):
        order = {str(node.get("id")): place for place, node in enumerate(nodes)}
        # An undirected edge is listed at both its ends.
        edges = [
            {"source": node.get("id"), "target": edge.get("id"), **edge}
            for place, (node, listed) in enumerate(zip(nodes, data["adjacency"], strict=False))
            for edge in _records(listed)
            if data.get("directed") or order.get(str(edge.get("id")), place) >= place
        ]
    else:
        edges = _records(data.get("links")) or _records(data.get("edges"))
    return [{k: v for k, v in edge.items() if k not in ("id", "key")} for edge in edges]


def _records(value: Any) -> list[Any]:
    return [x for x in value if isinstance(x, Mapping)] if isinstance(value, list) else []


def _gml(content: str) -> Graph:
    lists: list[list[Any]] = [[]]  # each is keys and values in turn
    for word in _GML_WORD.findall(content):
        if word == "[":
            lists[-1].append([])
            lists.append(lists[-1][-1])
        elif word == "]" and len(lists) > 1:
            lists.pop()
        elif not word.startswith("#"):
            lists[-1].append(word.strip('"'))

    def entries(items: list[Any], key: str) -> list[Any]:
        return [v for k, v in zip(items[::2], items[1::2], strict=False) if str(k).lower() == key]

    def fields(items: list[Any]) -> dict[str, str]:
        pairs = zip(items[::2], items[1::2], strict=False)
        return {k: v for k, v in pairs if isinstance(k, str) and isinstance(v, str)}

    found = entries(lists[0], "graph")
    if len(found) > 1:
        raise InputError("This GML file holds several graphs. Save the one to fit alone.")
    links = list(map(fields, entries(found[0], "edge"))) if found else []
    if len(lists) > 1 or not found or not all({"source", "target"} <= set(x) for x in links):
        raise InputError("This GML file cannot be read: it is cut short, or an edge lacks an end.")
    directed = entries(found[0], "directed") == ["1"]
    nodes = map(fields, entries(found[0], "node"))
    edges = [Edge(x.pop("source"), x.pop("target"), directed, x) for x in links]
    return edges, {node.get("id", ""): node.get("label", "") for node in nodes}


def _graphml(content: str) -> Graph:
    try:
        # The text is decoded already, whatever encoding it declares.
        root = ElementTree.fromstring(re.sub(r"\A\s*<\?xml.*?\?>", "", content))
    except ElementTree.ParseError as error:
        raise InputError(f"This GraphML file cannot be read: {error}.") from None
    if len(root.findall("{*}graph")) > 1:
        raise InputError("This GraphML file holds several graphs. Save the one to fit alone.")
    if root.find(".//{*}hyperedge") is not None:
        raise InputError("This GraphML file has hyperedges. List their nodes, one a line, instead.")
    keys = [key for key in root.findall("{*}key") if key.get("for", "all") in ("edge", "all")]
    names = {key.get("id"): key.get("attr.name") or key.get("id", "") for key in keys}
    defaults = {names[key.get("id")]: x for key in keys if (x := key.findtext("{*}default"))}
    edges = []
    for graph in root.iterfind(".//{*}graph"):
        usual = "false" if graph.get("edgedefault") == "undirected" else "true"
        for edge in graph.findall("{*}edge"):
            data = [x for x in edge.findall("{*}data") if x.get("key") in names]
            attributes = defaults | {names[x.get("key")]: (x.text or "").strip() for x in data}
            directed = edge.get("directed", usual) in ("true", "1")
            edges.append(Edge(edge.get("source", ""), edge.get("target", ""), directed, attributes))
    return edges, {}


FORMATS = (
    Format("KONECT", _konect, _EDGES, start=_KONECT),
    Format("SNAP", formats=_EDGES, header="FromNodeId ToNodeId"),
    Format("Gephi", _gephi, _EDGES, header="Source Target Type"),
    Format("networkx", _networkx, _EDGES, start=r"[^{\n]+[ ,\t]\{('.*)?\}[\t ]*\n", certain=False),
    Format("Pajek", _graph(_pajek), _EDGES, start=_PAJEK),
    Format("GML", _graph(_gml), _EDGES, start=_GML),
    Format("GraphML", _graph(_graphml), _EDGES, start=_GRAPHML),
)
