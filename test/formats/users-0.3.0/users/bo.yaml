userName: bo@example.com
license: [spark]
endsOn: 2027-06-30
# Reason for offboarding: End of contract
