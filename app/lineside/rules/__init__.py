"""The rule engine, and a folder for each rule book.

A rule's author imports from the modules here and from `hooks` and `common`. `engine` runs the rules.
"""
