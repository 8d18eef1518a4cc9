"""Settings for the whole suite, which change no result."""

import gc
import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin, and would slow the other workers
gc.set_threshold(50_000)  # compiling makes millions of objects, and pytest keeps many more to search through
