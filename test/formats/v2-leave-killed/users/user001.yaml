userName: user001@example.com
license:
  - spark
