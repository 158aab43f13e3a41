"""The layouts in which benchmark instances are published."""
