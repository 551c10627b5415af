"""From a file to text, rows and numbers: what the readers of graphs and of tables share."""
