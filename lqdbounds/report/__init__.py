"""Tables and plots of result objects, as the contents of files."""
