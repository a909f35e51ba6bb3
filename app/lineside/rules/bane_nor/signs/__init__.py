"""Signs, their plates and poles, and the table of them."""
