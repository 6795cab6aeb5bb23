userName: ed@example.com
license: [spark]
isActive: false
# Reason for offboarding: access review q1
