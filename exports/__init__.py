"""Files out: VPJUD.DBF, and any report as text, CSV, JSON, XLSX, DBF or HTML."""

__all__: list[str] = []
