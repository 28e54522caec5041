"""Programs and job folders of the second release still work with the Python package."""

import json
import shutil
from pathlib import Path

import pytest
from python_interface import interface

import aapdlp

STORED = Path(__file__).resolve().parent / "data" / "0.2.0"
RELEASED = json.loads((STORED / "python-interface.json").read_text())
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def accepts_every_call_of(new, old):
    positional = [p for p in old if p[1] in POSITIONAL]
    added = [p for p in new if p not in old]
    return (
        new[: len(positional)] == positional
        and all(p in new for p in old)
        and all(default is not None or kind.startswith("VAR") for _, kind, default in added)
    )


def test_the_rule_tells_an_addition_from_a_break():
    first, second = ["a", POSITIONAL[1], None], ["b", POSITIONAL[1], "1"]
    assert accepts_every_call_of([first, second], [first])
    assert not accepts_every_call_of([second, first], [first])
    assert not accepts_every_call_of([first], [first, second])
    assert not accepts_every_call_of([first, ["b", "KEYWORD_ONLY", None]], [first])


def test_every_released_name_and_signature_remains():
    now = interface()
    assert not RELEASED.keys() - now.keys()
    for name, old in RELEASED.items():
        assert set(old.get("bases", [])) <= set(now[name].get("bases", [])), name
        if "parameters" in old:
            assert accepts_every_call_of(now[name]["parameters"], old["parameters"]), name


def test_a_job_folder_opens(tmp_path, monkeypatch):
    shutil.copytree(STORED / "job", tmp_path / "job")
    monkeypatch.setenv("PATH", "")  # as on a machine without SLURM
    result = aapdlp.Job(tmp_path / "job").result()
    assert (result.status, result.objective) == ("optimal", pytest.approx(29))
    assert result.x == pytest.approx([3, 4])
