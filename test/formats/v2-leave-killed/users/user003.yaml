userName: user003@example.com
license:
  - spark
