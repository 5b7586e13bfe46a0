"""Text files: their encoding, their header, and their lines as batches of cells."""
