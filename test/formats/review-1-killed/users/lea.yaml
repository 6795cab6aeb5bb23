userName: lea@example.com
license:
  - spark
managerEmail: bo@example.com
away:
  from: 2025-01-01
  until: 2999-01-01
isActive: false
# Reason for offboarding: access review q1
