"""Auctions in a firm's book: its clients' bids, their allotments, and the coupons that follow."""

__all__: list[str] = []
