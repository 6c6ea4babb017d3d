"""Enrolling many devices: reading their list, and a sheet of QR codes to print."""
