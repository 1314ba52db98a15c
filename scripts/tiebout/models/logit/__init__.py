"""Logit sorting (Bayer, McMillan and Rueben), in which households of several types differ in what they value.

A household whose centred types are z gets delta[j] + z'B x[j] from community j, and an extreme-value taste. Read
`sample` (the data), then `likelihood` (B), `mean_utility` (alpha and the slopes), `economy` and `welfare`.
The equations are under docs/methods/logit.md.
"""
