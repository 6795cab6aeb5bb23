userName: mei@example.com
license:
  - spark
managerEmail: kim@example.com
