"""Files that cannot be read, or not without another package, and what to do instead."""

import importlib
import re
from typing import Any

from ..common import InputError, flags

_BINARY = {
    rb"%PDF-": "a PDF file. Save its text or its table as plain text",
    rb"\x28\xb5\x2f\xfd": "packed with zstd. Unpack it first",
    rb"(?s).{257}ustar[\x00 ]": "a tar archive. Unpack it first",
    rb"\x80[\x02-\x05]": "a pickle, which could run code. Load it yourself, and use dpl.read",
}
_TEXT = {
    r'\s*(\{\s*"[^"\n]*"\s*:|\[\s*[\[{]|\[\s*("[^"\n]*"|\d+)\s*,)': (
        "JSON with something around it. Leave only the JSON in the file"
    ),
    r"\s*((c|array)\(\[?\s*\d+L?,|\[\s*\d+ +\d|(Counter\(\{|\{|\[?\()'.*'[:,] \d)": (
        "a value as Python or R prints it. Pass the object itself, or save it as a CSV file"
    ),
    r"(?i)\s*<(\?xml|!doctype|html)|\{\\rtf": "markup, whose tags would be counted as words",
    r">\S.*\n[A-Z*-]{15,}|>\d+\n[ACGT]+\n|@\S.*\n[A-Z]+\n\+": (
        "a file of sequences. Count them first, as `jellyfish histo` does"
    ),
    r"(?i)\s*(strict )?(di)?graph\b.*\{\n": (
        "a network in DOT form. Load it with networkx and pass the graph to dpl.read"
    ),
}


def refuse_binary(start: bytes) -> None:
    """Stop at a file that is not text."""
    for magic, what in _BINARY.items():
        if re.match(magic, start):
            raise InputError(f"This is {what}.")


def refuse_text(head: str) -> None:
    """Stop at text that has a structure of its own, before it is mistaken for prose or a list."""
    head = re.sub(r"\A(```\w*\n|//.*\n|/\*.*\n)", "", head[:10_000])
    for pattern, what in _TEXT.items():
        if re.match(pattern, head):
            remedy = f"To count its words anyway, use {flags(format='text')}."
            raise InputError(f"This is {what}. {remedy}")


def library(name: str, what: str) -> Any:
    """Import a package of the extra ``formats``."""
    try:
        return importlib.import_module(name)
    except ImportError:
        raise InputError(
            f'Reading {what} needs {name}. Install it with: pip install "dplstan[formats]"'
        ) from None
