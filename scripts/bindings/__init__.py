"""Turns the C header into declarations for other languages."""
