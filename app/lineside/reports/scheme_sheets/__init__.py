"""A train control scheme on paper, and the words that the panel shares with it."""
