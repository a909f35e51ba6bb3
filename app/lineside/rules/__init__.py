"""The rule engine, and a folder for each rule book."""
