"""At 80×24 nothing that a newcomer needs is cut off or covered."""

from tests.firm import SHARE, T
from tests.tui.clerk import at_the_desk
from tui.tasks import settling


def footer(clerk):
    return clerk.text.splitlines()[-1].rstrip()


def test_a_full_footer_drops_common_keys_and_keeps_the_list_of_keys(firm):
    firm.post("fop-in", date=T, reference="F7", isin=SHARE, client="ONA", quantity=234, document="ST-77")

    async def task(clerk):
        for key in "1234567890":
            await clerk.press(key)
            assert footer(clerk).endswith("? Help")
        await clerk.press("7")
        assert "n Next step" in footer(clerk)
        await clerk.press("2", "enter")
        assert footer(clerk).endswith("? Help") and "x Take back" in footer(clerk)
        await clerk.pilot.resize_terminal(120, 24)
        await clerk.settle()
        assert footer(clerk).endswith("b Book d As of ? Help")

    at_the_desk(firm.path, task)


def test_a_repeated_message_shows_once_and_a_form_clears_receipts_but_not_warnings(firm):
    async def task(clerk):
        clerk.desk.tell("Booked.")
        for _ in range(3):
            clerk.desk.tell("Mind this.", warning=True)
        await clerk.settle()
        assert clerk.messages == "Booked. Mind this."
        await clerk.press("d")
        assert clerk.messages == "Mind this."

    at_the_desk(firm.path, task)


def test_an_existing_file_is_refused_in_the_words_of_the_form(firm, tmp_path):
    (tmp_path / "clients.csv").write_text("")

    async def task(clerk):
        await clerk.press("3", "w")
        await clerk.fill(str(tmp_path / "clients.csv"))
        assert "Tab to Overwrite" in str(clerk.desk.screen.rows["output"].error.content)

    at_the_desk(firm.path, task)


def test_the_hint_for_an_estonian_account_is_whole(firm):
    async def task(clerk):
        settling.estonian_order(clerk.desk, "pledge", {})
        await clerk.settle()
        assert clerk.desk.screen.rows["folio"].input.placeholder in clerk.text

    at_the_desk(firm.path, task)
