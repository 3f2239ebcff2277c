"""Runs beside the hardware: link -> spool on disk -> server. It needs no Django."""
