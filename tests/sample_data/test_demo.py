"""The demo, and the sample files that it is built from."""

from dbfread import DBF

from sample_data.demo import FILES
from sample_data.story import write_story
from tests.firm import Firm, tierbook


def test_the_demo_builds_a_sound_book_twice_over(tmp_path):
    for _ in range(2):
        result = tierbook("demo", "--folder", tmp_path / "demo")
        assert (result.code, "invented" in result.out) == (0, True)
    demo = Firm(tmp_path / "demo")
    demo.path = demo.folder / "demo.db"
    demo.ok("verify")
    demo.ok("reconcile", "--as-of", "2026-11-25")
    assert len(DBF(demo.folder / "VPJUD.DBF")) == len(demo.table("journal"))
    demo.ok("import", "codes", FILES / "code-lists.csv")


def test_the_demo_never_touches_a_real_book(firm, monkeypatch):
    before = firm.path.read_bytes()
    monkeypatch.setenv("TIERBOOK_BOOK", str(firm.path))
    assert tierbook("demo", "--folder", firm.folder / "demo").code == 0
    (firm.folder / "demo" / "demo.db").write_bytes(before)
    assert "real book" in tierbook("demo", "--folder", firm.folder / "demo").err
    assert (firm.folder / "demo" / "demo.db").read_bytes() == firm.path.read_bytes() == before


def test_the_demo_leaves_a_folder_with_other_files_of_its_names_alone(tmp_path):
    (tmp_path / "clients.csv").write_text("mine")
    assert tierbook("demo", "--folder", tmp_path).code == 1
    assert (tmp_path / "clients.csv").read_text() == "mine"


def test_the_sample_files_are_those_that_the_seed_gives(tmp_path):
    write_story(tmp_path)
    written = [path.relative_to(tmp_path) for path in tmp_path.rglob("*.*")]
    assert len(written) > 20
    assert [name for name in written if (tmp_path / name).read_bytes() != (FILES / name).read_bytes()] == []
