"""Reading a series of top shares: from a file to a table, to one series, to checked numbers.

One rule holds throughout. What is not known beyond doubt is noted with ``Report.assume``, and
``load`` gives all such notes in one warning.
"""
