# docs/designs.md explains the design, and docs/provenance.md credits the sources.
name: singapore_stations
title: New rail stations and the prices of public flats in Singapore, 2017-23
description: >-
  Real data. Flats within 800 m of a station that opened in 2019-23 are compared with those out to 2,000 m. The first
  specification takes the 15 new stations. The second adds six older ones that gained a platform, and is the only other
  choice that was tried. The lines were announced years before they opened, so prices may already have risen.
currency: S$
labels: {station: {name: access to a station}, floor_area_sqm: {name: floor area, unit: square metres}}
data:
  sales:
    file:
      url: https://raw.githubusercontent.com/benjamin-awd/hdb-resale-prices/d1c44f5dd0e2445e23fee76e78e06896b80947ed/data/df.parquet
      sha256: 5ab9181c40886563835218a5728b495c5eb09fda8f7fd63528ea2c78f0738632
    columns: {price: resale_price, date: month, house: address} # all the flats of a block share its effect
    where: {date: {max: 2023}}
  sites: &stations
    file:
      url: https://raw.githubusercontent.com/calvin4370/hdb-resale-analytics/91ecf4ec80b0f2261d930917e5d91521ba65d40d/data/external/mrt_lrt_stations.csv
      sha256: df523d9853921cd33b3c0dd31cc1d45eb4f391bd5538dd3bf5945c44cb4c1cac
    columns: {site: STATION_NAME_ENGLISH, start: OPENING_DATE}
    where:
      start: {min: 2019, max: 2023}
      site: {exclude: [Woodlands, Caldecott, Stevens, Orchard, Outram Park, Marina Bay]}
variants:
  platforms:
    data:
      sites: {<<: *stations, where: {start: {min: 2019, max: 2023}}}
specifications:
  stations: &rings
    model: rings
    title: New stations
    amenity: station
    near: 800
    far: 2000
    effects: [house, site^year, storey_range, flat_type]
    controls: log(floor_area_sqm)
  platforms: {<<: *rings, title: New stations and platforms, variant: platforms}
scenarios:
  one_station:
    specification: [stations, platforms]
    change: {station: {add: 1}}
