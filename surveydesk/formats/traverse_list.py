"""Field books of traverses as a list: a line for each backsight, station and closing sight."""
