"""Run the code in a page of the manual.

    python tests/pages.py PAGE...    # write the present output into the pages

Blocks marked `python` or `sh` are run in order, in one folder, and those marked `console` are not.
A `text` block that comes straight after one holds what it prints.
"""

import io
import os
import re
import shlex
import subprocess
import sys
import tempfile
from contextlib import chdir, redirect_stdout
from pathlib import Path

from dplstan.cli import run

BLOCK = re.compile(r"```(python|sh)\n(.*?)```(?:\n\n```text\n(.*?)```)?", re.S)
# Commands that need nothing of a shell, and so no new process with all its imports.
_PLAIN = re.compile(r"(dplstan [\w ,.=/-]+\n)+")


def _shell(code):
    if _PLAIN.fullmatch(code):
        for line in code.splitlines():
            assert run(shlex.split(line)[1:]) == 0, line
        return
    path = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])
    options = {"env": os.environ | {"PATH": path}, "stdout": subprocess.PIPE, "text": True}
    print(subprocess.run(["sh", "-ec", code], check=True, **options).stdout, end="")


def outputs(text, folder):
    """What each block prints. The Python blocks share their variables."""
    variables, printed = {}, []
    for language, code, _ in BLOCK.findall(text):
        with chdir(folder), redirect_stdout(io.StringIO()) as output:
            if language == "python":
                exec(code, variables)
            else:
                _shell(code)
        printed.append(output.getvalue())
    return printed


def refresh(page):
    text = page.read_text(encoding="utf-8")
    with tempfile.TemporaryDirectory() as folder:
        printed = iter(outputs(text, folder))

    def filled(block):
        now = next(printed)
        return block[0] if block[3] is None else f"{text[block.start() : block.start(3)]}{now}```"

    page.write_text(BLOCK.sub(filled, text), encoding="utf-8")


if __name__ == "__main__":
    for name in sys.argv[1:]:
        refresh(Path(name))
