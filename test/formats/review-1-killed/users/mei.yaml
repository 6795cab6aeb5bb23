userName: mei@example.com
license:
  - spark
managerEmail: kim@example.com
isActive: false
# Reason for offboarding: access review q1
