userName: di@example.com
license:
  - spark
