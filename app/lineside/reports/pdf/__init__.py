"""The pages, pen and running text that every PDF is made with."""
