userName: ana@example.com
license:
  - spark
away:
  from: 2027-01-04
  until: 2027-02-28
