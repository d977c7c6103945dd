"""Running the whole day, from the inbox to the outbox."""

from functools import partial

from rich.console import Group
from rich.padding import Padding
from rich.text import Text

from daily.outbox import held_up_day
from daily.page import as_text
from daily.summary import Summary
from tui.base import DeskBase
from tui.dialogs import Notice
from tui.fields import Field
from tui.form import Done, Form, Run
from tui.tasks.asking import ask_to_book


def _show(desk: DeskBase, summary: Summary) -> None:
    """The very page that the command prints, with each line wrapped under its own indent."""
    (title, verdict, *lines), theme = as_text(summary).splitlines(), desk.current_theme
    sign, colour = ("✓", theme.success) if summary.is_finished else ("!", theme.error)
    parts = [
        Padding(Text(line.lstrip(), "bold" if not before else ""), (0, 0, 0, len(line) - len(line.lstrip())))
        for before, line in zip([verdict, *lines], lines, strict=False)
    ]
    desk.look_for_changes()
    desk.push_screen(Notice(title, Group(Text(f"{sign} {verdict}", f"bold {colour}"), *parts)))


def run_the_day(desk: DeskBase) -> None:
    def work(run: Run) -> Done:
        from daily.run import run_day

        desk.last_folders = inbox, outbox = run.values["inbox"], run.values["outbox"]
        summary = run_day(desk.book, run.values["date"], inbox, outbox, run.on_progress)
        return Done("", then=partial(_show, desk, summary))

    folders, settings = desk.last_folders or (desk.folder / "inbox", desk.folder / "outbox"), desk.firm.settings
    inbox, outbox = (
        str(path.relative_to(desk.folder) if path.is_relative_to(desk.folder) else path) for path in folders
    )
    day = desk.as_of or held_up_day(folders[1], settings.closed_through) or settings.today
    fields = [
        Field("date", "date", required=True, default=day, label="Day"),
        Field("inbox", "path", required=True, default=inbox, hint="Where the files arrive. It is never changed"),
        Field("outbox", "path", required=True, default=outbox, hint="Where the day's files are written"),
    ]
    ask_to_book(desk, Form("Run the day: book the inbox, reconcile, close and export", fields, does=work))
