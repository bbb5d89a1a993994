"""Formats that are recognized only to say that they cannot be read, and what to do instead."""

import re

from ....base.errors import InputError

ZIP = b"PK\x03\x04"
_BINARY = {
    rb"\xd0\xcf\x11\xe0": "an old or encrypted Office file. Save it as .xlsx or CSV",
    rb"%PDF-": "a PDF file. Save its text or its table as plain text",
    rb"\x89HDF": "an HDF5 file, not text",
    rb"PAR1\x15": "a Parquet file. Load it with pandas and pass the DataFrame to dpl.read",
    rb"RD[XA][23]\n|X\n\x00\x00": "R data. Save the table with write.csv",
    rb"\x28\xb5\x2f\xfd": "packed with zstd. Unpack it first",
    rb"(?s).{257}ustar[\x00 ]": "a tar archive. Unpack it first",
    ZIP: "a zip archive. Unpack it first",
}
_TEXT = {
    r'\s*(\{\s*"[^"\n]*"\s*:|\[\s*[\[{]|\[\s*("[^"\n]*"|\d+)\s*,)': (
        "JSON. Load it in Python and pass the counts to dpl.read"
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
            raise InputError(f"This is {what}. To count its words anyway, use --format text.")
