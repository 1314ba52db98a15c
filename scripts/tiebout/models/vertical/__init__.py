"""The vertical sorting model, in which everyone ranks the J communities alike.

Read `economy` first (who lives where), then `estimation` (two stages, and joint GMM), then `welfare` (what a policy is
worth). `stages` ties them together. The notation is that of docs/methods/sorting.md. Throughout,
`values` maps parameter names to numbers, and money is in the study's currency, a year.
"""
