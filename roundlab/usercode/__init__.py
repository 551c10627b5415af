"""The user's own code: loading a file with its helpers, and taking a snapshot of it all."""
