"""The Sighting panel: the driver's view of the selected board, and the answer in figures."""
