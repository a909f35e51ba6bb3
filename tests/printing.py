"""What every printed page must satisfy."""

from itertools import combinations


def assert_tidy(pages):
    for page in pages:
        assert all(word["x0"] > 30 and word["x1"] < 570 and 20 < word["top"] < 822 for word in page["words"])
        for one, other in combinations(page["words"], 2):
            across = min(one["x1"], other["x1"]) - max(one["x0"], other["x0"])
            down = min(one["bottom"], other["bottom"]) - max(one["top"], other["top"])
            assert across < 0.1 or down < 0.5, (one["text"], other["text"])
