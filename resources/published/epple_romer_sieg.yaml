# Numbers from NBER Working Paper 6977 (October 1999).
paper: Epple, Romer and Sieg (1999)
study: boston_1980
exhibits:
  - exhibit: Table 1
    kind: compared
    output: tables/community_statistics.csv
    columns: [mean, sd, min, max]
    rows:
      population: [30036, 59719, 3126, 562994]
      income_50: [24108, 6481, 11201, 47646]
      spending: [1479, 435, 702, 2724]
      crime: [42.13, 18.91, 15.00, 134.60]
