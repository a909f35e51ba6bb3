from rules.balise_lines import spacing_limits

LIMITS = spacing_limits("SUBSET-040")
