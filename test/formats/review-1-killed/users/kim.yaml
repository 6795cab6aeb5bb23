userName: kim@example.com
license:
  - spark
managerEmail: bo@example.com
isActive: false
# Reason for offboarding: access review q1
