"""Railway logic that several rule books share."""
