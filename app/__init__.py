"""The command line, configuration, supervisor, calibration, reports and console."""
