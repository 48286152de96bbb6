"""Steady heat flux on the liner: the confined discretised solid flame (CDSF) and its calibration."""
