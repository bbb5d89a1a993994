import json
from pathlib import Path


def test_a_table_of_samples_is_exported_with_its_metadata(cli):
    Path("t.csv").write_text("species,b,a\noak,9,4\nash,2,0\nelm,1,1\nyew,0,1\nfir,1,3\n")
    Path("m.csv").write_text("sample,soil\na,wet\nb,dry\n")
    assert "samples.csv" in cli("export t.csv --model study --metadata m.csv -o out")
    block = json.loads(Path("out/data.json").read_text())
    assert (block["J"], block["sizes"]) == ([3, 3], [1, 2, 9, 1, 3, 4])
    assert Path("out/samples.csv").read_text().split() == ["sample,soil", "b,dry", "a,wet"]
    cli("export t.csv --metadata m.csv -o out", status=2)
    assert "--model study" in cli.err
