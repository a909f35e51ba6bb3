"""The schematic plan: the railway laid out not to scale."""
