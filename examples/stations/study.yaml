name: stations
title: House prices around new stations
simulated: true # delete this line for real data
currency: $
labels: {station: rail access}
data:
  sales: {file: sales.csv, columns: {price: sale_price, date: sold_on}}
  sites: {file: stations.csv, columns: {site: name, start: opened}}
specifications:
  rings: {model: rings, amenity: station, near: 800, far: 2000, controls: log(sqft)}
scenarios:
  a_station: {specification: rings, change: {station: {add: 1}}}
