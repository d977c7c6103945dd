"""Files in: users' tables, the Depository's and the bank's statements, and anyone's VPJUD.DBF."""

__all__: list[str] = []
