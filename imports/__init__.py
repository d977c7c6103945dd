"""Files in: users' tables, the Depository's statements, and anyone's VPJUD.DBF."""

__all__: list[str] = []
