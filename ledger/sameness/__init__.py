"""What counts as the same. A record of ownership may neither drop a thing nor take it twice, and asks when in doubt."""

__all__: list[str] = []

# What a person may say where the book cannot tell. Of a file's rows under one reference: each is a fill of its own,
# or like rows are one row repeated. Of a step typed by hand: it is not the one that the book has.
FILLS, ONCE, ANOTHER = "fills", "once", "another"
