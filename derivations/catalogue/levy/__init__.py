"""Default of a firm whose surplus falls by jumps."""
