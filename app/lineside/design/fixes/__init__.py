"""Cures for a finding, each found by trying it on the rules."""
