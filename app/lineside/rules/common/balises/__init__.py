"""ETCS balise groups, as both ETCS books judge and list them."""
