"""S-bane rules for marker boards, count-down boards, signs and their plates."""
