"""The hardware on which the demo can run. It imports nothing, so that `--help` is quick."""

FILTERS = {
    "dwm1001": "range",
    "marvelmind": "kalman",
    "swarm": "ekf",
    "cricket": "ultrasound",
    "espresense": "fingerprint",
    "chirp": "doppler",
}
DEFAULT = "dwm1001"
HARDWARE_OF_FILTER = {filter_name: hardware for hardware, filter_name in FILTERS.items()}
