userName: ed@example.com
license: [spark]
endsOn: 2027-06-30
