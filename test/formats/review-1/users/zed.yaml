userName: zed@example.com
license:
  - spark
managerEmail: bo@example.com
