"""Files: recordings, models and patients."""
