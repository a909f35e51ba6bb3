"""Adds the objects that the findings say are lacking, wherever the rules let them stand."""

from lineside.design.equipping.rounds import Equipped, Unmet, equip

__all__ = ["Equipped", "Unmet", "equip"]
