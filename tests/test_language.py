"""The catalogues, their tool, and what commands and deliverables say in each language."""

import ast
import json
import runpy
from itertools import combinations
from pathlib import Path

import openpyxl
import pdfplumber
import pytest

from lineside.cli import main
from lineside.language import set_language, tr

ROOT = Path(__file__).parents[1]
SAMPLE = str(ROOT / "sample_surveys" / "s-bane")
TOOL = runpy.run_path(str(ROOT / "packaging" / "translations.py"))
both = pytest.mark.parametrize("code", ["da", "nb"])


@both
def test_every_text_is_translated_and_no_other(code):
    texts, catalogue = TOOL["texts"](), TOOL["read"](code)
    assert sorted(texts.keys() - catalogue.keys()) == [], "see docs/developers/contributing.md"
    assert sorted(catalogue.keys() - texts.keys()) == [], "run packaging/translations.py prune"


@both
def test_fields_and_mnemonics_match(code):
    assert [text for text, translation in TOOL["read"](code).items() if TOOL["fault"](text, translation)] == []


def test_no_text_is_built_before_translation_or_translated_at_import():
    def at_import(node):
        yield node
        if not isinstance(node, ast.FunctionDef | ast.Lambda):
            for child in ast.iter_child_nodes(node):
                yield from at_import(child)

    for file in (ROOT / "app").rglob("*.py"):
        tree = ast.parse(file.read_text("utf-8"))
        for node in ast.walk(tree):
            if TOOL["called"](node) in ("tr", "phrase"):
                assert not isinstance(node.args[0], ast.JoinedStr | ast.BinOp), f"{file}:{node.lineno}"
        assert [node.lineno for node in at_import(tree) if TOOL["called"](node) == "tr"] == [], file


def test_the_tool_enters_sound_lines_refuses_others_and_prunes(tmp_path):
    source = tmp_path / "source.py"
    source.write_text('tr("Move {name}", name=1)\nphrase("&Quit")\n')
    for code in "da", "nb":
        TOOL["write"](code, {"Gone": "Borte"}, tmp_path)
    move, leave = (line.split()[0] for line in list(TOOL["missing"]([source], tmp_path))[1:])
    texts = TOOL["texts"]([source])
    lines = [f"{move} Flyt {{navn}}", f"{leave} Afslut", "1 Intet", f"{move} Flyt {{name}} | Flytt {{name}}"]
    assert len(TOOL["add"](lines, texts, tmp_path)) == 3
    TOOL["prune"](texts, tmp_path)
    assert TOOL["read"]("nb", tmp_path) == {"Move {name}": "Flytt {name}"}


def test_only_the_messages_of_json_change(capsys):
    runs = []
    for option in ["--language", "da"], []:
        main(["check", SAMPLE, "--format", "json", *option])
        runs.append(json.loads(capsys.readouterr().out))
    for danish, english in zip(*(run["findings"] for run in runs), strict=True):
        assert danish.pop("message") != english.pop("message")
    assert runs[0] == runs[1]


@both
@pytest.mark.slow
def test_deliverables(code, tmp_path):
    book, tables, objects, english = (tmp_path / name for name in ("b.pdf", "t.xlsx", "o.csv", "e.csv"))
    main(["export", SAMPLE, "--objects", str(english)])
    targets = ["--route-book", book, "--vtd", tables, "--objects", objects]
    assert main(["export", SAMPLE, "--language", code, *map(str, targets)]) == 0
    assert objects.read_bytes() == english.read_bytes()
    set_language(code)
    assert {"Forside", "Baliser", tr("Marker boards")} <= set(openpyxl.load_workbook(tables).sheetnames)
    with pdfplumber.open(book) as pdf:
        assert tr("Legend") != "Legend"
        assert tr("Legend") in "".join(page.extract_text() for page in pdf.pages[:2])
        for page in pdf.pages[:5]:
            words = page.extract_words(use_text_flow=True)
            assert all(0 < word["x0"] < word["x1"] < page.width for word in words)
            assert [word["text"] for word in words if word["text"].endswith("…")] == []
            for one, other in combinations(words, 2):
                across = min(one["x1"], other["x1"]) - max(one["x0"], other["x0"])
                down = min(one["bottom"], other["bottom"]) - max(one["top"], other["top"])
                assert across < 1 or down < 2, (page.page_number, one["text"], other["text"])
