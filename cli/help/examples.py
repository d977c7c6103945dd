"""The examples in help: for each command, what one is for and its words. They run on the demo, in its folder."""

_DAY, _MONTH = "2026-11-27", "--from 2026-11-01 --to 2026-11-25"
_SHARE = "LT0000102337"
_BILL = "--kind bill --settlement 2026-12-01 --maturity 2027-05-31"

EXAMPLES = {
    "demo": {"Build it here, to try the other examples on": "demo --folder demo --no-desk"},
    "init": {"A broker's book": '--book new.db init --participant 9901 --name "UAB Example" --role intermediary'},
    "settings": {"Show them all": "settings", "Write clients' documents in Lithuanian": "settings language lt"},
    "completion": {"Print the script for bash": "completion bash"},
    "import trades": {
        "Check a file, and keep nothing": f"import trades inbox/trades-{_DAY}.csv --dry-run",
        "Book it": f"import trades inbox/trades-{_DAY}.csv",
    },
    "import operations": {"Book a file of steps": "import operations operations.csv"},
    "import statement": {"Settle what the Depository has moved": f"import statement inbox/statement-{_DAY}.fin"},
    "import bank": {"After `tierbook cash link`, a day's camt.053": f"import bank inbox/bank-{_DAY}.xml"},
    "import securities": {"Add those that the book lacks": "import securities securities.csv"},
    "import clients": {"Add those whom the book lacks": "import clients clients.csv"},
    "import balances": {"Start from an old system's holdings": "import balances balances.csv"},
    "import prices": {"Prices to value clients' statements with": "import prices prices.csv"},
    "statement show": {"Read one before booking it": f"statement show inbox/statement-{_DAY}.fin"},
    "reconcile": {"Once the day's statement is imported": f"reconcile --as-of {_DAY}"},
    "breaks list": {"What differs today, and the ID of each": "breaks list"},
    "breaks note": {"Say who looks into it": 'breaks note M340 "Asked the sender" --owner klara'},
    "breaks explain": {
        "Let a difference stand": 'breaks explain H261126-LT0000102030-02-01 "The sender confirms it for Monday"'
    },
    "cash balances": {"One client's money": "cash balances --client C-1004"},
    "cash link": {"An account that holds clients' money": "cash link LT601010012345678901"},
    "cash assign": {"A credit that named nobody is this client's": "cash assign B4 --client C-1008"},
    "cash reconcile": {"Once the bank's statement is imported": f"cash reconcile --as-of {_DAY}"},
    "approvals list": {"What waits, and the number of each": "approvals list"},
    "day close": {"Once every break is cleared or explained": f"day close --date {_DAY}"},
    "export vpjud": {"A period's file for the Depository": f"export vpjud {_MONTH} --output NOV.DBF"},
    "export audit-pack": {"A period's evidence, as audit-pack.zip": f"export audit-pack {_MONTH}"},
    "check vpjud": {"Before sending it": "check vpjud VPJUD.DBF"},
    "post": {
        "A purchase on the central market": (
            f"post central-buy --reference T-1200 --client C-1004 --isin {_SHARE} --quantity 100 --price 2.90"
        ),
        "A later step finds its operation by the reference": "post central-buy cancel --reference T-1113",
        "Money that a client has paid in": "post cash-deposit --client C-1004 --amount 500",
    },
    "reverse": {"Undo a receipt": 'reverse F-3 --reason "The Depository never received it"'},
    "correct": {"Waive a commission": 'correct T-1111 --commission 0 --reason "Agreed with the client"'},
    "event": {
        "See what one new share for three would give": (
            f"event bonus {_SHARE} --record-date 2026-11-26 --ratio 1:3 --document CA-7 --preview"
        ),
        "A dividend, before tax": "event dividend LT0000102253 --record-date 2026-11-20 --gross 0.061",
    },
    "holdings": {"What a client owned at a day's end": "holdings --client C-1004 --as-of 2026-11-25"},
    "holders": {"Who owns a share": f"holders {_SHARE}"},
    "operations": {"The deals that should have settled by today": "operations --only due"},
    "steps": {"What has happened to a trade": "steps T-1105"},
    "journal": {
        "One client's entries": "journal --client C-1004",
        "A period's, as a workbook": f"journal {_MONTH} --output journal.xlsx",
    },
    "balances": {"One security's, for a script": f"balances --isin {_SHARE} --as-of 2026-11-25 --format csv"},
    "trial-balance": {"For a period": f"trial-balance {_MONTH}"},
    "register": {"A client's account in one share": f"register --account 11 --client C-1004 --isin {_SHARE}"},
    "exceptions": {"What a supervisor should look at": f"exceptions {_MONTH}"},
    "trail": {"Every change to one client": "trail --subject client --key C-1004"},
    "rules": {"The steps of a purchase": "rules central-buy"},
    "clients add": {"A new client": 'clients add C-2001 --name "Ona Šimkutė" --investor-group 11'},
    "clients change": {"Where their documents go": "clients change C-1004 --email vytautas@example.com"},
    "clients confirmations": {"For a day's trades": "clients confirmations --date 2026-11-25 --folder out"},
    "clients statements": {"For one client": f"clients statements {_MONTH} --folder out --client C-1004"},
    "securities add": {"A new share": 'securities add LT0000999955 --name "AB Example" --nominal 0.29'},
    "tariffs set": {"A quarter of a per cent, and 3 at least": "tariffs set --percent 0.25 --minimum 3"},
    "settle forecast": {
        "What will fail, and why": "settle forecast",
        "The securities and cash that each day needs": "settle forecast --needs",
    },
    "settle run": {"Settle today's deals": f"settle run --through {_DAY}"},
    "estonia order": {
        "Pledge shares": (
            "estonia order pledge reference=P-7 folio=C-1008 requesting_folio=C-1034 isin=EE3100004466 quantity=500"
        )
    },
    "auction price": {"A Treasury bill at 2.1%": f"auction price {_BILL} --yield 2.1"},
    "auction allot": {"Five million of a bill": f"auction allot auction-orders.csv {_BILL} --amount 5000000"},
    "auction bid": {"A competitive bid": "auction bid BILL-1127 --client C-1004 --nominal 1000 --yield 2.1"},
    "verify": {"The whole book": "verify"},
    "backup": {"At the day's end": f"backup backup-{_DAY}.db"},
    "restore": {"Into a new place, to look at it": f"--book restored.db restore backup-{_DAY}.db"},
}
