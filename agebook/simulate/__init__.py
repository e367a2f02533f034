"""Seeded simulations with known truth. The papers' raw data are not public; these stand in."""
