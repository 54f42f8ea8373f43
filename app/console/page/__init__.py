"""The console in the browser. The files are served as they are."""
