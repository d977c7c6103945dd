"""What a step needs to be told, worked out from its rule. A form asks for these and nothing else."""

from charts.rules import Operation, Step


def asked(rules: Operation, step: Step) -> dict[str, bool]:
    """The request's fields in the order to ask them, and whether each belongs to the routine case."""
    if step is not rules.first:
        part = {"client": True} if step.partial and step.names_client else {}
        part |= {"quantity": True} if step.partial else {}
        part |= {"quantity": False} if step.name in rules.divisible_steps else {}
        numbered = {"running_number": False} if "client" in part else {}
        return part | {"document": step.needs_statement, "date": False} | numbered | {"note": False}
    if rules.is_cash_only:
        routine = (
            ["client"] * rules.needs_client
            + ["counterparty"] * rules.needs_counterparty
            + ["amount"]
            + ["creditor"] * rules.blocks_money
        )
        routine += ["currency", "to_currency", "rate"] * rules.exchanges_money
        others = ["currency", "date", "reference", "document", "note"] + ["activity"] * rules.name.startswith("firm-")
        return {name: name in routine for name in (*routine, *others)}
    fields = {"reference": True} if rules.market else {}
    fields |= {"client": True} if rules.needs_client else {}
    fields |= {"counterparty": True} if rules.needs_counterparty else {}
    fields |= {"pledgee": rules.creates_pledge} if rules.pledge_account else {}
    fields |= {"isin": True, "quantity": True} | ({"price": not rules.needs_counterparty} if rules.has_cash else {})
    fields |= dict.fromkeys(("price_percent", "accrued", "amount", "commission"), False) if rules.has_cash else {}
    fields |= {"pledgee": False} if rules.name.startswith("seize") else {}
    fields |= {"creditor": False} if rules.name in ("seize", "seized-sell") else {}
    fields |= {"document": step.needs_statement, "date": False}
    fields |= {"settlement_date": False} if len(rules.steps) > 1 and not rules.partial_steps else {}
    fields |= {"reference": bool(rules.market), "activity": False}
    fields |= {} if rules.places == {"tender"} else {"nature": "home" in rules.places}
    fields |= {"running_number": False} if rules.needs_client else {}
    fields |= {"counterparty_running_number": False} if rules.needs_counterparty else {}
    fields |= {"time": False, "order_type": False} if rules.market else {}
    fields |= {"short_reason": False} if rules.market and rules.reserves else {}
    return dict(sorted((fields | {"note": False}).items(), key=lambda item: not item[1]))
