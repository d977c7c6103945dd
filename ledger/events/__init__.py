"""Stock events: one action over all who hold a security on a record date (§67, §71, §80-83)."""

__all__: list[str] = []
