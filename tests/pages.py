"""Run the code in a page of the manual.

    python tests/pages.py PAGE...    # write the present output into the pages

Blocks marked `python` or `sh` are run in order, in one folder, and those marked `console` are not.
A `text` block that comes straight after one holds what it prints.
"""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

BLOCK = re.compile(r"```(python|sh)\n(.*?)```(?:\n\n```text\n(.*?)```)?", re.S)
_BETWEEN = "-- next block --"


def _call(command, folder):
    path = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])
    result = subprocess.run(
        command, cwd=folder, env=os.environ | {"PATH": path}, capture_output=True, text=True
    )
    assert result.returncode == 0, result.stderr
    return result.stdout


def outputs(text, folder):
    """What each block prints. The Python blocks share one process, which calls the shell."""
    steps = []
    for language, code, _ in BLOCK.findall(text):
        shell = f"__import__('subprocess').run(['sh', '-ec', {code!r}], check=True)"
        steps += [code if language == "python" else shell, f"print({_BETWEEN!r}, flush=True)"]
    if not steps:
        return []
    return _call([sys.executable, "-c", "\n".join(steps)], folder).split(f"{_BETWEEN}\n")[:-1]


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
