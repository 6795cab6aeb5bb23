userName: cy@example.com
license:
  - spark
startsOn: 2027-03-01
