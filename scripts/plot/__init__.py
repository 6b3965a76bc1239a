"""Figures from a result folder of phel. `main.py` is the entry, and `catalogue.py` lists them."""
