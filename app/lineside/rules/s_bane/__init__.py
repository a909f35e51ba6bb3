"""Banedanmark's engineering rules for the Copenhagen S-bane under CBTC."""

from lineside.rules.book import Book

BOOK = Book("s-bane")
BN1, BN2 = "BN1", "BN2"
rule = BOOK.rule
