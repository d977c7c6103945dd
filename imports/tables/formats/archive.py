"""Looking inside a zipped workbook before it is read: its true size, and what its maker saw."""

import io
import zipfile
import zlib

from lxml import etree

from imports import limits
from imports.tables.formats.excel_looks import excel_looks
from imports.tables.formats.open_document_looks import open_document_looks
from imports.tables.sheet import Looks
from ledger.problems import Origin, Refusal, refusal

_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    etree.XMLSyntaxError,
    ValueError,
    LookupError,
    RuntimeError,
    EOFError,
    ArithmeticError,
)


def damaged(name: str, error: BaseException) -> Refusal:
    cause = f"The workbook is damaged or cut short ({str(error)[:100]})."
    return refusal(cause, "Open it in a spreadsheet program and save it again.", origin=Origin(name))


def inspect_archive(content: bytes, name: str) -> dict[str, Looks]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = archive.infolist()
            size = sum(member.file_size for member in members)
            if len(members) > 10_000 or size > limits.UNPACKED_BYTES:
                raise limits.too_large(
                    name, f"unpacks to over the limit of {limits.UNPACKED_BYTES // limits.MEGABYTE} MB"
                )
            limits.check_memory(len(content) + size * 3, name)
            # Unpacking stops at the declared size, so a member that understates it fails its checksum here.
            parts = {member.filename: archive.read(member) for member in members}
        if "content.xml" in parts:
            return open_document_looks(parts["content.xml"], name)
        if "xl/workbook.xml" not in parts:
            raise refusal("The file is a ZIP archive, not an XLSX or ODS workbook.", "Unpack it.", origin=Origin(name))
        return excel_looks(parts, name)
    except _DAMAGE as error:
        raise damaged(name, error) from None
