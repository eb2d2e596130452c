"""The fault campaign: real pvemu processes drive served twins while things go wrong, and the twin tells the truth.

`plan` draws a trial from a seed, `programs` are the users' programs, `launcher` starts them, `station` is the twin
with its cable, and `trial` plays a plan and judges it. It needs Linux, to find every process that a trial starts.
"""
