"""One reader for every input table, as people really save them.

Start at `reader.read_table`. It loads a file's cells (`grid`), finds the table among them (`layout`), names its
columns (`naming`), gives each its type (`cells`, `times`), keeps the rows that the study asks for (`selection`), adds
columns (`derived`), and gives each bracket of a distribution a row (`brackets`, `census`). Throughout, `file` is the
name that the user knows a file by, and `notes` is a list to which a function appends what it assumed or left out.
"""
