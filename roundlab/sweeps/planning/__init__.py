"""Planning: from what the user asked for to a numbered list of runs."""
