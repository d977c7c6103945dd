"""A document's words, dates and numbers in English or Lithuanian. The Lithuanian is our own translation."""

from datetime import date
from decimal import Decimal

_LITHUANIAN = {
    "Trade confirmation": "Sandorių patvirtinimas",
    "Statement of account": "Sąskaitos išrašas",
    "Certificate of holdings": "Pažyma apie turimus vertybinius popierius",
    "List of holders": "Vertybinių popierių savininkų sąrašas",
    "Client": "Klientas",
    "Code": "Kodas",
    "Address": "Adresas",
    "Period": "Laikotarpis",
    "Date": "Data",
    "Trade date": "Sandorio data",
    "Record date": "Apskaitos diena",
    "At the end of": "Dienos pabaigoje",
    "For": "Kam skirta",
    "Document": "Dokumentas",
    "Issued": "Išduota",
    "Replaces": "Pakeičia",
    "Page {} of {}": "{} psl. iš {}",
    "Company code": "Įmonės kodas",
    "Depository participant": "Depozitoriumo dalyvis",
    "Summary": "Suvestinė",
    "Currency": "Valiuta",
    "Securities": "Vertybiniai popieriai",
    "Security": "Vertybinis popierius",
    "Money": "Pinigai",
    "Total": "Iš viso",
    "Without a price": "Be kainos",
    "no price": "kainos nėra",
    "Held": "Turima",
    "Pledged": "Įkeista",
    "Seized": "Areštuota",
    "Reserved": "Rezervuota",
    "Blocked": "Užblokuota",
    "Free": "Laisvi",
    "In settlement": "Atsiskaitoma",
    "Price": "Kaina",
    "Price date": "Kainos data",
    "Value": "Vertė",
    "Quantity": "Kiekis",
    "Amount": "Suma",
    "Interest": "Palūkanos",
    "Commission": "Komisinis",
    "Reference": "Nuoroda",
    "Operation": "Operacija",
    "Change": "Pokytis",
    "Balance": "Likutis",
    "Movements": "Operacijos",
    "Opening balance": "Pradinis likutis",
    "Not yet settled": "Dar neatsiskaityta",
    "Settles": "Atsiskaitymas",
    "Trades": "Sandoriai",
    "To pay": "Mokėti",
    "To receive": "Gauti",
    "Name": "Savininkas",
    "Holders": "Savininkai",
    "Restrictions": "Apribojimai",
    "Purchase": "Pirkimas",
    "Sale": "Pardavimas",
    "Receipt": "Gavimas",
    "Delivery": "Perleidimas",
    "Transfer": "Pervedimas",
    "Stock event": "Emitento įvykis",
    "Deposit": "Įnešimas",
    "Withdrawal": "Išėmimas",
    "Fee": "Paslaugų mokestis",
    "Income": "Pajamos",
    "Tax": "Išskaičiuotas mokestis",
    "Currency exchange": "Valiutos keitimas",
    "Other": "Kita",
    "reversal": "atšaukimas",
    "correction": "taisymas",
    "pledged": "įkeista",
    "seized": "areštuota",
    "frozen": "įšaldyta",
    "cancelled": "nutraukta",
    "time": "laikas",
    "order": "pavedimas",
    "not recorded": "neįrašyta",
    "Exchange, central market": "Birža, centrinė rinka",
    "Exchange, outside the central market": "Birža, ne centrinė rinka",
    "Government securities auction": "Vyriausybės vertybinių popierių aukcionas",
    "Outside the exchange": "Ne biržoje",
    "With other account managers (25)": "Pas kitus sąskaitų tvarkytojus (25)",
    "Owner not yet known": "Savininkas dar nežinomas",
    "Nothing.": "Nėra.",
    "The account is frozen.": "Sąskaita įšaldyta.",
    "No trade of this day stands.": "Galiojančių šios dienos sandorių nėra.",
    "Signature": "Parašas",
    "Figures are by settlement date.": "Duomenys pateikti pagal atsiskaitymo datą.",
    "Values are at the latest price, without accrued interest.": (
        "Vertė nurodyta pagal naujausią kainą, be sukauptų palūkanų."
    ),
    "Securities without a price are not in the totals.": "Vertybiniai popieriai be kainos į sumas neįtraukti.",
}
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
# By a word of an operation's name, the first that fits.
_KINDS = {
    "buy": "Purchase", "subscription": "Purchase", "sell": "Sale", "transfer": "Transfer", "event": "Stock event",
    "issue": "Stock event", "redemption": "Stock event", "cash-deposit": "Deposit", "withdrawal": "Withdrawal",
    "fee": "Fee", "penalty": "Fee", "income": "Income", "tax": "Tax", "exchange": "Currency exchange",
    "opening": "Opening balance", "fop-in": "Receipt", "receipt": "Receipt", "allotment": "Receipt",
    "fop-out": "Delivery",
}  # fmt: skip


class Wording:
    def __init__(self, language: str) -> None:
        self.language, self._is_lithuanian = language, language == "lt"

    def __call__(self, english: str) -> str:
        return _LITHUANIAN.get(english, english) if self._is_lithuanian else english

    def day(self, day: date | None) -> str:
        return (
            ""
            if day is None
            else str(day)
            if self._is_lithuanian
            else f"{day.day}\xa0{_MONTHS[day.month - 1]}\xa0{day.year}"
        )

    def number(self, size: int | Decimal | None) -> str:
        if isinstance(size, Decimal) and int(size.as_tuple().exponent) > -2:
            size = round(size, 2)
        text = "" if size is None else format(size, "," if isinstance(size, int) else ",f")
        return text.replace(",", "\xa0").replace(".", ",") if self._is_lithuanian else text

    def operation(self, name: str) -> str:
        return self(next((kind for word, kind in _KINDS.items() if word in name), "Other"))
