"""The types through which a rule book adds more than rules: tables, schemes, tolerances and route book content."""
