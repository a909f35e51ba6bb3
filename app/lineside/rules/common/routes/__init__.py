"""What the books with routes share: how a route is named and described, and the search for flank protection."""
