"""Starts the stages of a run, restarts one that dies or hangs, and stops them in a safe order."""
