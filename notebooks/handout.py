"""Write the labs without their exercises' answers: `python notebooks/handout.py FOLDER [NOTEBOOK ...]`."""

import argparse
import json
from itertools import groupby
from pathlib import Path

LABS = sorted(Path(__file__).parent.glob("*.ipynb"))
EMPTY_CELL = {"cell_type": "code", "execution_count": None, "metadata": {}, "outputs": [], "source": []}


def is_answer(cell: dict) -> bool:
    return "answer" in cell["metadata"].get("tags", [])


def without_answers(notebook: dict) -> dict:
    """The notebook with one empty cell, for the student's own work, in place of each answer."""
    cells = []
    for answers, (first, *others) in groupby(notebook["cells"], is_answer):
        if answers:  # notebooks from format 4.5 on need an id for every cell, and older ones forbid it
            cells.append(EMPTY_CELL | ({"id": first["id"]} if "id" in first else {}))
        else:
            cells += [first, *others]
    return notebook | {"cells": cells}


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description="Write the labs without their exercises' answers.")
    parser.add_argument("folder", type=Path, help="where the copies go")
    parser.add_argument("notebooks", type=Path, nargs="*", default=LABS, help="by default, every lab")
    given = parser.parse_args(arguments)
    if given.folder.suffix == ".ipynb" or given.folder.is_file():
        parser.error(f"give the folder for the copies first: {given.folder} is not one.")
    handouts = {}
    for lab in given.notebooks:
        if not lab.is_file() or lab.suffix != ".ipynb":
            parser.error(f"there is no notebook {lab}.")
        notebook, copy = json.loads(lab.read_text(encoding="utf-8")), given.folder / lab.name
        if not any(map(is_answer, notebook["cells"])):
            parser.error(f"no cell of {lab} has the tag 'answer', so its copy would hide nothing.")
        if copy.exists() or copy in handouts:
            parser.error(f"{copy} would be overwritten. Remove it, or choose another folder.")
        handouts[copy] = without_answers(notebook)
    given.folder.mkdir(parents=True, exist_ok=True)
    for copy, notebook in handouts.items():
        copy.write_text(json.dumps(notebook, indent=1, ensure_ascii=False) + "\n", encoding="utf-8")
        print(copy)


if __name__ == "__main__":
    main()
