"""Whole commands on seeded histories, beside their peers: `make bench`."""
