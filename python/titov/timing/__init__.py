"""Times: ticks, dates, shifts and working hours."""
