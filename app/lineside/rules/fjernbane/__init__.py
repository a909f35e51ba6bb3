"""What Banedanmark's operational rules for the ETCS main lines ask to find beside the track."""

from lineside.rules.book import Book

BOOK = Book("fjernbane")
rule = BOOK.rule
STATED, INFERRED = "ORF", "inferred"
