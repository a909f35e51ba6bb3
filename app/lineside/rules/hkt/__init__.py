"""Banedanmark's design rules for HKT, the S-bane's older train control."""

from lineside.rules.book import Book

BOOK = Book("hkt")
rule = BOOK.rule
