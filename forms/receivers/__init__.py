"""What radio receivers record, and the readers of the files that it comes in."""
