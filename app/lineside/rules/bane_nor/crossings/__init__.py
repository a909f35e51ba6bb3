"""Level crossings: their types, their equipment, and the movements that they allow."""
