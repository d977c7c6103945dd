"""The manual's day, typed as it is written, and its list of the JSON's fields."""

import os
import re
import shlex
from pathlib import Path

from tests.firm import tierbook

DOCS = Path(__file__).parents[2] / "docs"


def test_a_clerks_day_as_the_manual_has_it(monkeypatch):
    blocks = re.findall(r"```sh\n(.*?)```", (DOCS / "clerks-day.md").read_text("utf-8"), re.DOTALL)
    runs = []
    for program, *words in map(shlex.split, "".join(blocks).replace("\\\n", "").splitlines()):
        if program == "cd":
            monkeypatch.chdir(*words)
        elif program == "export":
            monkeypatch.setenv(*words[0].split("="))
        elif words[:2] == ["day", "run"]:
            runs.append(tierbook(*words))
        else:
            assert (result := tierbook(*words)).code == 0, result.err
            assert words[0] != "demo" or "day run --date 2026-11-27 --inbox demo" + os.sep in result.out
    assert [run.code for run in runs] == [1, 1, 0]
    assert ["2 things need a person" in run.out for run in runs] == [True, True, False]
    assert "Break B4" in runs[1].out and "F-3" in runs[1].out and "243" not in runs[2].out.partition("Inbox")[2]
    assert "trades-2026-11-27.csv (trades): Booked 5 rows" in runs[1].out and "\n  booked" not in runs[0].out
    assert "  tierbook reverse F-3 --reason WHY\n" in runs[1].out and "Replace WHY and CLIENT with" in runs[1].out
    assert "no bank account is linked for the firm's own money." in runs[2].out and "placeholder" in runs[2].out
    assert tierbook("check", "vpjud", "outbox/VPJUD-2026-11-27.DBF").code == 0


def test_every_field_of_the_json_is_described(office):
    office.drop(a="?")
    stopped = office.stops()
    (office.inbox / "a").unlink()
    finished = office.finishes()
    names = {*finished, *finished["outputs"][0], *finished["money"], *stopped["files"][0], *stopped["to_do"][0]}
    described = (DOCS / "day-run.md").read_text("utf-8").partition("## JSON")[2]
    assert [name for name in names - {"states", "told"} if f"`{name}`" not in described] == []
