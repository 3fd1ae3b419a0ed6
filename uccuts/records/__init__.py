"""Checked, frozen records, and the kinds of value that their fields hold."""
