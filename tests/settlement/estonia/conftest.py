import pytest

from tests.firm import CLIENTS, SECURITIES, SHARE
from tests.settlement.estonia.practice import Operator
from tests.settlement.estonia.register import FUND, VOUCHER, Tallinn
from tests.settlement.estonia.register import SHARE as TALLINN


@pytest.fixture
def tallinn():
    return Tallinn()


@pytest.fixture
def local(tmp_path):
    """The next day to run is T."""
    firm = Operator(tmp_path)
    firm.ok(
        "init", "--participant", "1234", "--name", "UAB Pratybos", "--role", "intermediary", "--depository", "local"
    )
    estonian = f"{TALLINN},Share,share,1\n{FUND},Fund,fund-unit,10\n{VOUCHER},Voucher,voucher,1\n"
    firm.ok("import", "securities", firm.file("securities.csv", SECURITIES + estonian))
    firm.ok("import", "clients", firm.file("clients.csv", CLIENTS.format(own="01")))
    for isin in (SHARE, TALLINN, VOUCHER):
        firm.hold("ONA", 1000, isin)
    firm.run_through("2025-02-28")
    return firm
