"""Finding the I-V curves in a file that some other program wrote."""
