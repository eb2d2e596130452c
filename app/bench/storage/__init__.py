"""What a run leaves on disk, and the classes that it is read back into."""
