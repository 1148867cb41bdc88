"""The model in plain Python, with a coin for everything in every month. It shares no code with the engine.

`life.py` is the order of a month. The other files each hold one subject of docs/model.md.
"""
