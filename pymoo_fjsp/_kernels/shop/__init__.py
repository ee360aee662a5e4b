"""The packed shop, its objectives and its decoder."""
