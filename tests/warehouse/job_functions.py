import os
import time

from warehouse.errors import InputError


def introduce(parameters, progress):
    print("Stray output does no harm.")
    return {**parameters, "pid": os.getpid(), "niceness": os.nice(0)}


def refuse(parameters, progress):
    raise InputError("The target is too small.")


def crash(parameters, progress):
    os._exit(3)


def linger(parameters, progress):
    progress(0.25, str(os.getpid()))
    time.sleep(600)
