"""What a run needs when its source or its device under test is simulated in this process."""
