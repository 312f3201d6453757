"""Jobs that misbehave, in a module that a worker process can import."""

import os
import time
from pathlib import Path


def act(how, value):
    if how == "die":
        os._exit(1)
    if how == "raise":
        raise ZeroDivisionError
    if how == "hang":
        with Path(value).open("a") as file:
            print(os.getpid(), file=file)
        time.sleep(600)
    if how == "print":
        print("noise", flush=True)
        return value
    return os.getpid() if how == "pid" else value**2
