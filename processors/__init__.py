"""Filters, features, decoders, pose policies and metrics: arrays in, arrays out, no I/O."""
