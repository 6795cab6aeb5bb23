userName: ana@example.com
license: [spark]
isActive: false
# Reason for offboarding: Dismissed
