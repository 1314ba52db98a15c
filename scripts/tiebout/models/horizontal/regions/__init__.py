"""The region of preference space that explains one household's choice, and the compiled sampler that draws from it.

Start with region.py, which is all that the estimator uses, and cells.py, which makes a region for each type of
household. The rest is compiled: competitors.py has the inequalities that define a region, screening.py avoids checking
most of them exactly, edges.py finds a region and its edges, sampler.py draws from it, and mixing.py judges the draws.
"""
