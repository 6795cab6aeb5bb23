userName: user002@example.com
license:
  - spark
