"""The headings and words that a table may use, in English, Lithuanian, Latvian and Estonian."""

import re
from functools import cache, lru_cache

from ledger.values import folded

# Beside each column's own name. Case, accents, spaces and punctuation are ignored.
_HEADINGS = {
    "account": "sąskaita, sąskaitos numeris, bendroji sąskaita, sąskaitos nr, account number, "
    "safekeeping account, iban",
    "activity": "type of activity, veikla, veiklos tipas, veiklos rūšis",
    "amount": "suma, consideration, settlement amount, sandorio suma, atsiskaitymo suma",
    "accrued": "accrued interest, sukauptos palūkanos",
    "commission": "brokerage, komisiniai, komisinis mokestis, komisinis",
    "coupon": "coupon rate, kuponas, atkarpa",
    "maturity": "maturity date, išpirkimo data, išpirkimas",
    "price_percent": "clean price, kaina procentais",
    "balance": "running balance, likutis, atlikums, saldo",
    "credit": "kreditas, kredīts, kreedit, money in",
    "debit": "debetas, debets, deebet, money out",
    "debit_credit": "d/c, d/k, c/d, dr/cr, credit/debit, debetas/kreditas, debets/kredīts, deebet/kreedit, direction",
    "details": "text, description, narrative, remittance information, payment details, purpose, note, paaiškinimai, "
    "mokėjimo paskirtis, paskirtis, maksājuma mērķis, informācija saņēmējam, selgitus",
    "party": "counterparty, payer, name, beneficiary/payer, gavėjas, mokėtojas, gavėjas/mokėtojas, saņēmējs/maksātājs, "
    "saaja/maksja",
    "party_account": "counterparty account, counterparty iban, payer account, payer iban, mokėtojo sąskaita",
    "since": "from, valid from, nuo",
    "capacity": "order capacity",
    "common_reference": "common reference number",
    "executed": "executed part, executed part at nominal value",
    "participant": "auction participant code, participant code, dalyvis",
    "ticker": "order book ticker",
    "transaction": "transaction number",
    "yield": "pajamingumas",
    "client": "client code, client id, customer, klientas, kliento kodas, kliento nr, kliento id",
    "code": "kodas",
    "counterparty": "kita šalis, sandorio šalis, kontrahentas",
    "currency": "ccy, valiuta",
    "date": "trade date, booking date, accounting day, day, "
    "data, sandorio data, operacijos data, apskaitos diena, diena",
    "direction": "kryptis",
    "document": "dokumentas, pagrindas",
    "investor_group": "group, investuotojų grupė, investuotojo grupė, grupė",
    "isin": "isin code, isin kodas, vp isin, vp kodas",
    "kind": "rūšis, vp rūšis",
    "list": "sąrašas",
    "market": "rinka",
    "meaning": "reikšmė",
    "name": "client name, security name, pavadinimas, vardas, vardas pavardė, vardas ir pavardė",
    "nature": "nature of account, pobūdis, sąskaitos pobūdis, sąskaitos rūšis",
    "nominal": "nominal value, par value, order size in nominal value, nominalas, nominali vertė, nominalioji vertė",
    "note": "notes, comment, pastaba, pastabos",
    "operation": "operacija",
    "ownership": "nuosavybė, nuosavybės rūšis, nuosavybės forma",
    "personal_code": "company code, asmens kodas, įmonės kodas",
    "pledgee": "įkaito turėtojas",
    "price": "kaina, vieneto kaina",
    "quantity": "qty, units, kiekis, vp kiekis, likutis",
    "reference": "ref, trade id, trade number, nuoroda, numeris, sandorio nr, sandorio numeris, įrašo kodas",
    "running_number": "eilės numeris",
    "settlement_date": "settlement day, settle date, value date, atsiskaitymo data, atsiskaitymo diena",
    "side": "buy/sell, b/s, pusė, kryptis, pirkimas/pardavimas, sandorio pusė",
    "status": "būsena",
    "step": "žingsnis, etapas",
}

_LATVIAN_AND_ESTONIAN = {
    "account": "konts, konta numurs, konto, konto number",
    "activity": "darbības veids, tegevusliik",
    "amount": "summa, darījuma summa, tehingu summa",
    "accrued": "uzkrātie procenti, kogunenud intress",
    "commission": "komisija, komisijas maksa, teenustasu, vahendustasu",
    "client": "klients, klienta kods, klienta nr, klienta id, klient, kliendi kood, kliendi nr, kliendi id",
    "code": "kods, kood",
    "counterparty": "darījuma partneris, otra puse, vastaspool",
    "currency": "valūta, valuuta",
    "date": "datums, darījuma datums, darījuma diena, kuupäev, tehingupäev, tehingu kuupäev",
    "direction": "virziens, suund",
    "document": "dokuments, pamatojums, dokument, alusdokument",
    "investor_group": "ieguldītāju grupa, investoru grupa, grupa, investorite grupp, investori grupp, grupp",
    "isin": "isin kods, isin kood",
    "kind": "vērtspapīra veids, väärtpaberi liik",
    "market": "tirgus, turg",
    "name": "nosaukums, vārds, vārds uzvārds, vārds un uzvārds, nimi, nimetus, eesnimi, ees- ja perekonnanimi",
    "nominal": "nominālvērtība, nomināls, nimiväärtus, nominaal",
    "note": "piezīme, piezīmes, komentārs, märkus, märkused, selgitus",
    "operation": "operācija, toiming",
    "personal_code": "personas kods, reģistrācijas numurs, isikukood, registrikood",
    "price": "cena, hind",
    "quantity": "daudzums, skaits, kogus",
    "reference": "atsauce, darījuma numurs, darījuma nr, numurs, viide, tehingu number, tehingu nr",
    "settlement_date": "norēķinu datums, norēķinu diena, väärtuspäev, arvelduspäev, arvelduse kuupäev",
    "side": "virziens, darījuma puse, pirkšana/pārdošana, pirkt/pārdot, suund, tehingu suund, ost/müük",
    "status": "statuss, staatus, olek",
    "ticker": "symbol, trumpinys, saīsinājums, lühinimi, sümbol",
}
_WORDS = {
    "side": {
        "buy": "b, bot, pirk, bought, purchase, pirkimas, pirkti, pirkšana, pirkums, pirkt, ost, osta, ostmine",
        "sell": "s, sld, pard, sold, sale, pardavimas, parduoti, pārdošana, pārdot, müük, müü, müümine",
    },
    "market": {
        "central": "centrinė, centrinė rinka, central market, centrālais tirgus, keskturg",
        "block": "tiesioginis, tiesioginiai, paketinis, tiešais darījums, otsetehing",
    },
    "direction": {
        "receive": "rece, receipt, in, credit, gauta, gavimas, įskaityta, saņemts, saņemšana, laekumine, sisse",
        "deliver": "deli, delivery, out, debit, perduota, pervesta, nurašyta, piegādāts, piegāde, väljaminek, välja",
    },
    "debit_credit": {"credit": "c, k, cr, crdt, kreditas, kredīts, kreedit",
                     "debit": "d, dr, dbit, debetas, debets, deebet"},
    "kind": {
        "share": "shares, akcija, akcijos, akcijas, aktsia, aktsiad",
        "bond": "bonds, obligacija, obligacijos, obligācijas, võlakiri, võlakirjad", "bill": "vekselis, iždo vekselis",
        "savings-note": "taupymo lakštas", "fund-unit": "fondo vienetas, fonda daļa, osak", "voucher": "čekis",
    },
    "ownership": {"sole": "asmeninė", "joint": "jungtinė", "joint-mandate": "jungtinė su įgaliojimu"},
}  # fmt: skip


def squeezed(text: str) -> str:
    return re.sub(r"[\W_]", "", folded(text))


@cache
def spellings(column: str) -> tuple[str, ...]:
    """The column's own name first. A DBF table cuts a heading to ten characters."""
    names = [column, column[:10], *f"{_HEADINGS.get(column, '')},{_LATVIAN_AND_ESTONIAN.get(column, '')}".split(",")]
    return tuple(filter(None, dict.fromkeys(map(squeezed, names))))


@lru_cache(maxsize=4096)
def key_of(text: str) -> str:
    """A whole heading or word as it is compared. A sign that changes its meaning stays."""
    return re.sub(r"[^\w%€$£+-]|_|(?<=\w)-(?=\w)", "", folded(text))


def word(column: str, text: str) -> str:
    """The contract's word for what a cell says, or the cell's own in lower case."""
    key = squeezed(text)
    for name, others in _WORDS.get(column, {}).items():
        if key in map(squeezed, [name, *others.split(",")]):
            return name
    return re.sub("[ _–]+", "-", text.lower())
