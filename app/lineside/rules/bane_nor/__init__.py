"""Bane NOR's engineering guidelines for ERTMS level 2 in Norway."""

from lineside.rules.book import Book

BOOK = Book("bane-nor")
rule = BOOK.rule
SHALL, SHOULD = "shall", "should"
