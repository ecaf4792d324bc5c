"""The search for short right-nested spellings, and the proofs that none is shorter.

In one block the *columns* are the coordinates of the right-nested brackets, and the *target*
must be a combination of as few of them as possible. A block is named by its *sorted word*.
"""
