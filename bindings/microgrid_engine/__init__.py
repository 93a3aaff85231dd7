"""Schedules, simulates and controls microgrids, to a proved gap. The engine starts on first use, not on import."""
