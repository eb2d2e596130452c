"""Things that have a curve for any conditions."""
