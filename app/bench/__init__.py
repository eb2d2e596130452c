"""A run from connecting to the completed folder: settings, bench files, the output's life, Bench. It never prints."""
