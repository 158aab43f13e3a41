"""Bytes in and out, whatever they hold."""
