"""The firm's year: a seeded world that knows the truth, and a clerk who feeds its papers to Tierbook in disorder."""
