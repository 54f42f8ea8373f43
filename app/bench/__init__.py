"""Measures this machine: delays beside those of bare LSL, start-up time, CPU and memory."""
