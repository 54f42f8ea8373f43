"""One file for each kind of glove: its settings, its poses and its telemetry."""
