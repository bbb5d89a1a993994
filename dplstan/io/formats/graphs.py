"""The edges in Pajek, GML, GraphML and JSON files.

Graph libraries merge repeated edges, give all edges one direction, or drop some weights in silence.
Only the edges are needed here, so the formats are read directly.
"""

import re
from collections.abc import Mapping
from itertools import count
from typing import Any, NamedTuple
from xml.etree import ElementTree

from ..common import InputError
from ..common.numbers import is_number, rough

_WORD = re.compile(r'"[^"]*"|[^\s"]+')
_GML_WORD = re.compile(r'"[^"]*"|#.*|[\[\]]|[^\s"\[\]]+')


class Edge(NamedTuple):
    source: str
    target: str
    directed: bool
    attributes: dict[str, str]


# The edges, and the label of each node by its id.
Graph = tuple[list[Edge], dict[str, str]]


def pajek(content: str) -> Graph:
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
        raise InputError(
            f"This Pajek file cannot be read: line {line} names no two of its vertices."
        )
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
        edges = _records(data.get("links") or data.get("edges"))
    return [{k: v for k, v in edge.items() if k not in ("id", "key")} for edge in edges]


def _records(value: Any) -> list[Any]:
    return [x for x in value if isinstance(x, Mapping)] if isinstance(value, list) else []


def gml(content: str) -> Graph:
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


def graphml(content: str) -> Graph:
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
