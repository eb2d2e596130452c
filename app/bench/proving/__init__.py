"""`instruments check --live`: proving a bench with its output on."""
