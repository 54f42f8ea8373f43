"""Simulated gloves: the firmware's logic in Python, closed around each glove's physics, behind the wire protocol.

core.py and the drives mirror firmware/glove/src/ integer for integer, and a test holds them to that.
"""
