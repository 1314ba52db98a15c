name: new_station
title: A new station
simulated: true # delete this line for real data
currency: $
labels: {station: rail access}
money: {year: 2024, discount_rate: 0.035, horizon: 30}
data:
  dwellings: blocks.csv
specifications:
  published: {model: given, anchor: {station: {slope: 0.04, std_error: 0.008}}}
scenarios:
  elm_street:
    title: A station at Elm Street
    specification: published
    change: {station: {add: 1, around: {latitude: 0.1, longitude: -30, within: 800}}}
