"""The types through which a rule book adds more than rules: tables, schemes, design aids and route book content.

`Book` says how a hook is set.
"""
