# docs/methods/designs.md explains the design, and docs/provenance.md credits the source.
name: chay_greenstone
title: Particulates and house values in 1,000 US counties, 1970-80
description: >-
  Real data, from a teaching extract for Chay and Greenstone (2005). Each county counts as one house at its median value.
  The instrument is whether the Clean Air Act regulated a county in 1975-76. The paper's abstract gives elasticities of
  value in particulates of -0.20 to -0.35, from a fuller model. Ours stands under each table of slopes.
currency: $
labels:
  tsp: {name: particulate matter, unit: micrograms per cubic metre}
data:
  sales:
    file:
      url: https://raw.githubusercontent.com/iroliva/ARE276b_pset/a29402aef686484db21de83567d21b7f09b54ca4/data/poll7080.dta
      sha256: 2cbbf8eadb482c007497578a4c51ef53a73c57a149aa2baac6321da7a8aca927
    periods:
      1970: {price: house70, tsp: gtsp6972}
      1980: {price: house80, tsp: gtsp7780}
    derive: {regulated: tsp7576 * (year == 1980)}
bads: [tsp]
specifications:
  regulation: {model: panel, amenity: tsp, instruments: {tsp: [regulated]}}
  changes: {model: panel, amenity: tsp}
scenarios:
  cleaner_air:
    specification: [regulation, changes]
    change: {tsp: {add: -10}}
