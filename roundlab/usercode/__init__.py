"""The user's own source files: finding a function in one, and naming it by its content."""
