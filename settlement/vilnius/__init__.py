"""The Rules on Settlement of Transactions Concluded on the Vilnius Stock Exchange."""

__all__: list[str] = []
