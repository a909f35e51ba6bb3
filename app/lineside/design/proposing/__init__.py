"""Lays out the marker boards of a line: the book says where they belong, and its rules where they may stand."""

from lineside.design.proposing.proposal import Proposed, Remark, propose_boards, usual_block_length

__all__ = ["Proposed", "Remark", "propose_boards", "usual_block_length"]
