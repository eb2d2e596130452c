"""What happens at the terminals, whatever dialect commands it."""
