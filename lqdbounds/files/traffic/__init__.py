"""Reading traffic. `reader.py` leads a file through these steps.

1. `source.py` gives its bytes, decompressed.
2. `captures/` finds the packets of a capture. `text/` splits any other file into rows and cells,
   and `tables/` says what the columns mean, for a data frame too.
3. Either way, the rows are gathered in `arrivals.py`.
4. `conversion.py` turns their times and bytes into slots and packets. On the way, `doubts.py` and
   `sizes.py` look for signs that the file means something else.
"""
