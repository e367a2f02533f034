"""The ledger: each published number that can be checked, beside its recomputed value."""
