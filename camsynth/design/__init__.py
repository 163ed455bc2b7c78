"""Designs: parameters declared once, their values checked, and their files."""
