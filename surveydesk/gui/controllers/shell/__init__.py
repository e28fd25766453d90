"""The window around any job: its file, its safety, its looks and its help."""
