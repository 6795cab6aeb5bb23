userName: di@example.com
license: [spark]
endsOn: 2027-03-31
