"""A therapy visit, from the signal check to the report. The console and the terminal commands share it."""
