"""Print the table of docs/formats.md."""

from . import documentation

if __name__ == "__main__":
    print(documentation(), end="")
