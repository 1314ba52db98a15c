# docs/methods/designs.md explains the design, and docs/provenance.md credits the sources.
name: singapore_stations
title: New rail stations and the prices of public flats in Singapore, 2017-23
description: >-
  Real data. Flats within 800 m of a station that opened in 2019-23 are compared with those out to 2,000 m. The first
  specification takes the 15 new stations. Month effects were added to it after its result was seen, since stations
  opened late in years of rising prices. The only other choice of stations that was tried adds six older ones that gained
  a platform. The lines were announced years before they opened, so prices may already have risen.
currency: S$
money: {year: 2023}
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
  dwellings: # every block's flats, and its place if it has been sold
    - file:
        url: https://raw.githubusercontent.com/darrylljk/HDB-Resale-Price-Predictor/11e7e3858a21e1b5b5e9d5b3b091a1d1169ee8f9/data/hdb-property-information.csv
        sha256: b8765ae9a9fe05f153125ea09e8b4aa3fb2e75b7719a2dbbf3e7627ebf35dbf6
      columns: {house: [blk_no, street], households: total_dwelling_units}
      derive: {owners: households - `1room_rental` - `2room_rental` - `3room_rental` - other_room_rental}
    - file:
        url: https://raw.githubusercontent.com/calvin4370/hdb-resale-analytics/91ecf4ec80b0f2261d930917e5d91521ba65d40d/data/external/hdb_coordinates.csv
        sha256: 94c2ea6f3192c7d4c9bd198adaaf048234a5c6bef18d65ee7682f6eecf819de1
      columns: {house: address, latitude: lat, longitude: long}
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
  monthly: {<<: *rings, title: With month effects, effects: [house, site^year, month, storey_range, flat_type]}
  platforms: {<<: *rings, title: New stations and platforms, variant: platforms}
scenarios:
  new_station:
    title: What would a new station be worth? (a made-up project)
    specification: [monthly, stations, platforms]
    change: {station: {add: 1, around: {latitude: 1.3694, longitude: 103.8737, within: 800}}}
