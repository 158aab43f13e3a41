"""The shop, and what it is made of."""
