"""Banedanmark's design rules for HKT, the S-bane's older train control."""

from lineside.rules.book import Book

BOOK = Book("hkt")
rule = BOOK.rule
BN1, BN2 = "BN1", "BN2"
TRAIN: float = BOOK.figures["train"]["length"]
SPEEDS: list[float] = BOOK.figures["scheme"]["speeds"]
