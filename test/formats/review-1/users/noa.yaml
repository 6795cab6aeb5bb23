userName: noa@example.com
license:
  - spark
managerEmail: kim@example.com
