"""Adds the objects that the findings say are lacking, wherever the rules let them stand."""
