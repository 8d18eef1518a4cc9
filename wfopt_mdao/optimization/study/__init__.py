"""What is asked, and the best answer so far."""
