userName: ed@example.com
license:
  - spark
