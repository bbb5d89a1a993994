# The hooks call the tools that `make lint` puts in .venv, so a commit and CI use the same versions.
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: .venv/bin/ruff check --fix
        language: system
        types_or: [python, pyi]
      - id: ruff-format
        name: ruff format
        entry: .venv/bin/ruff format
        language: system
        types_or: [python, pyi]
      - id: layers
        name: import layers
        entry: .venv/bin/lint-imports
        language: system
        files: ^dplstan/
        pass_filenames: false
