"""The gloves' firmware: C source in the repository, and the built images in the package."""
