# A simulated fishery, written by agebook.simulate.fishery.
species: Gray triggerfish
simulated: true
ages:
  file: fish.csv
  birthday: 01-01
about: {scientific_name: Balistes capriscus, length: fork, region: the Gulf of Mexico}
size_limits:
  - {from: 2014, min: 10 in}
  - {from: 2018, min: 12 in}
weight: {unit: g}
expand:
  trip_catch: trip_catch
  landings: landings.csv
key: {by: [year, fleet], plus_group: 10}
natural_mortality: {max_age: 20}
export:
  oldest_age: 10
  fleets:
    - {number: 1, name: commercial, where: {fleet: commercial}, part: retained}
    - {number: 2, name: recreational, where: {fleet: recreational}, part: retained}
