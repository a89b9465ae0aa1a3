"""Many short runs in one compiled call, for searches.

On a small network, setting a run up from Python takes longer than playing it. These kernels wipe
one set of arrays and hand it to the usual kernels again, so each run is exactly the usual one.
"""
