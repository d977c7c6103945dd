"""Files out: VPJUD.DBF, statements, documents, the audit pack, and any report as text, CSV, JSON, XLSX, DBF or HTML."""

__all__: list[str] = []
