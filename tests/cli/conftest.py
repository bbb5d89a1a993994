import json

import pytest

from dplstan.cli import run


@pytest.fixture
def cli(capsys, small, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "small.csv").write_text(small.to_csv())

    def call(line, status=0):
        assert run(line.split()) == status
        out, call.err = capsys.readouterr()
        return json.loads(out, parse_constant=pytest.fail) if "--json" in line and out else out

    return call
