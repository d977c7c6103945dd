"""ISO 15022: MT535, MT536, MT537, MT544-547 and MT548."""

from tests.year.facts import euros
from tests.year.formats import nominal, part_mark, receives, their_number

_STATUS = {"PEND": "SETT//PEND", "PENF": "SETT//PENF", "MACH": "MTCH//MACH", "CAND": "IPRC//CAND"}
# The sender's own code, which only looks like the standard's.
_STATUS["OWN"] = "SETT/XCSD/PENF"


def _block(name, *lines):
    return "\n".join([f":16R:{name}", *filter(None, lines), f":16S:{name}"])


def _envelope(kind, head, *blocks):
    text, trailer = "\n".join(filter(None, blocks)), "{5:{CHK:0123456789AB}{PDE:}}" * (head.mark == "PDE")
    return f"{{1:F01METALT22AXXX0000000000}}{{2:I{kind}DEPOLT22XXXXN}}{{4:\n{text}\n-}}{trailer}\n"


def _function(head, function="NEWM"):
    mark = f"/{head.mark}" if head.mark in ("DUPL", "COPY") else ""
    return f":20C::SEME//{head.number}\n:23G:{'CANC' if head.cancels else function}{mark}"


def _link(kind, reference):
    return reference and _block("LINK", f":20C::{kind}//{reference}")


def _links(head, movement):
    kind = "CORP" if movement.kind == "CORP" else head.ours
    ours = [_link("RELA", "NONREF")] * (kind != "RELA") + [_link(kind, movement.reference or "NONREF")]
    return [*ours, *(_link(kind, their_number(movement, kind)) for kind in head.theirs if movement.number)]


def _quantity(isin, size):
    return f"FAMT/{abs(size) * nominal(isin)}," if nominal(isin) else f"UNIT/{abs(size)},"


def _amount(qualifier, movement):
    return movement.cents and f":19A::{qualifier}//EUR{euros(movement.cents).replace('.', ',')}"


def _part(movement):
    return part_mark(movement) and f":22F::PARS//{part_mark(movement)}"


def _details(movement, qualifier):
    return (
        f":36B::{qualifier}//{_quantity(movement.isin, movement.quantity)}",
        _amount(qualifier, movement),
        ":22F::TRAN//CORP" if movement.kind == "CORP" else f":22F::TRAN//SETT\n:22F::SETR//{movement.kind}",
        _part(movement),
        f":22H::REDE//{'RECE' if receives(movement) else 'DELI'}",
        f":22H::PAYM//{'APMT' if movement.cents else 'FREE'}",
    )


def _statement(kind, head, dated, content):
    general = _block(
        "GENL", ":28E:1/ONLY", _function(head), dated, ":22F::CODE//COMP", _link("PREV", head.cancels),
        f":97A::SAFE//{head.account}", f":17B::ACTI//{'Y' if content else 'N'}",
    )  # fmt: skip
    return _envelope(kind, head, general, *content)


def holdings(head, held):
    lines = [_block("FIN", f":35B:ISIN {isin}", f":93B::AGGR//{_quantity(isin, size)}") for isin, size in held.items()]
    dated = f":98A::STAT//{head.day:%Y%m%d}\n:22F::STBA//SETT"
    return _statement(535, head, dated, lines and [_block("SUBSAFE", *lines)])


def movements(head, moved):
    def posting(one):
        dated = f":98A::ESET//{one.day:%Y%m%d}", one.reverses and ":25D::MOVE//REVE"
        return _block("TRAN", *_links(head, one), _block("TRANSDET", *_details(one, "PSTA"), *dated))

    lines = [
        _block("FIN", f":35B:ISIN {isin}", *(posting(one) for one in moved if one.isin == isin))
        for isin in sorted({one.isin for one in moved})
    ]
    period = f":69A::STAT//{head.first or head.day:%Y%m%d}/{head.day:%Y%m%d}\n:22F::STBA//SETT"
    return _statement(536, head, period, lines and [_block("SUBSAFE", *lines)])


def pending(head, statuses):
    def line(status):
        one = status.movement
        details = _block("TRANSDET", f":35B:ISIN {one.isin}", *_details(one, "PSTA"), f":98A::SETT//{one.day:%Y%m%d}")
        return _block("STAT", f":25D::{_STATUS[status.code]}", _block("TRAN", *_links(head, one), details))

    return _statement(537, head, f":98A::STAT//{head.day:%Y%m%d}\n:22H::STST//STAT", list(map(line, statuses)))


def penalties(head):
    """A message with nothing to book."""
    general = ":28E:1/ONLY", _function(head, "PENA"), f":98A::STAT//{head.day:%Y%m%d}", ":22H::STST//PENA"
    general += f":97A::SAFE//{head.account}", ":17B::ACTI//Y"
    return _envelope(537, head, _block("GENL", *general), _block("PENA", ":22F::CODE//FWIS"))


def confirmation(head, one):
    kind = 544 + 2 * (not receives(one)) + bool(one.cents)
    party = _block("SETPRTY", f":95P::{'DEAG' if receives(one) else 'REAG'}//KITALT22")
    function = _function(head, "RVSL" if one.reverses else "NEWM")
    sizes = {"ESTT": one.quantity, "PSTT": one.earlier, "RSTT": one.rest}
    quantities = (f":36B::{name}//{_quantity(one.isin, size)}" for name, size in sizes.items() if size)
    return _envelope(
        kind, head, _block("GENL", function, _part(one), *_links(head, one), _link("PREV", head.cancels)),
        _block("TRADDET", f":98A::ESET//{one.day:%Y%m%d}", f":35B:ISIN {one.isin}"),
        _block("FIAC", *quantities, f":97A::SAFE//{head.account}"),
        _block("SETDET", f":22F::SETR//{one.kind}", party, one.cents and _block("AMT", _amount("ESTT", one))),
    )  # fmt: skip


def advice(head, status):
    one, state = status.movement, _block("STAT", f":25D::{_STATUS[status.code]}")
    details = f":35B:ISIN {one.isin}", *_details(one, "SETT"), f":97A::SAFE//{head.account}"
    general = _block("GENL", _function(head, "INST"), f":98A::PREP//{head.day:%Y%m%d}", *_links(head, one), state)
    return _envelope(548, head, general, _block("SETTRAN", *details, f":98A::SETT//{one.day:%Y%m%d}"))
